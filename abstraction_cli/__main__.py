from abstraction_cli.commands.main import main

main()
