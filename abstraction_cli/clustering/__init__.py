"""K-means and distances. Knows no poker."""
