/* Look hands up with the library of `abstraction export DIR --format c --to out/c`. This compiles as C++ too.
 *
 *     cc -O2 -I out/c -o look_up examples/look_up.c out/c/abstraction.c
 *     ./look_up out/c AsKd AsKd-7h9hQh
 */
#include <inttypes.h>
#include <stdio.h>

#include "abstraction.h"

int main(int count, char **words) {
    if (count < 3) {
        fprintf(stderr, "usage: look_up FOLDER HAND...\n");
        return 2;
    }
    abstraction *build;
    const char *subject = words[1];
    int64_t result = abstraction_open(words[1], &build);
    if (result == 0) result = abstraction_verify(build);
    for (int i = 2; i < count && result >= 0; i++) {
        result = abstraction_bucket_of_text(build, subject = words[i]);
        if (result >= 0) printf("%s\t%" PRId64 "\n", words[i], result);
    }
    abstraction_close(build);
    if (result < 0) fprintf(stderr, "%s: %s\n", subject, abstraction_message(result));
    return result < 0 ? 2 : 0;
}
