/* Drives the exported library for test_c_library.py, as C or as C++.
 *
 * Each line of stdin is a request, and gets a line of results:
 *   open FOLDER | verify | count N | text HAND | cards N CARD... | batch N CARD... | nulls
 * A batch is looked up by several threads at once, which must all agree.
 */
#define _POSIX_C_SOURCE 200809L
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "abstraction.h"

enum { THREADS = 3 };

static abstraction *build;
static uint8_t *cards;
static size_t n_cards, n_hands;

typedef struct {
    pthread_t thread;
    uint32_t *buckets;
    int status;
} Batch;

static void *look_up(void *argument) {
    Batch *batch = (Batch *)argument;
    batch->status = abstraction_buckets(build, cards, n_hands, n_cards, batch->buckets);
    return NULL;
}

static void print_batch(void) {
    Batch batches[THREADS];
    for (Batch *each = batches; each < batches + THREADS; each++) {
        each->buckets = (uint32_t *)calloc(n_hands, sizeof(uint32_t));
        if (pthread_create(&each->thread, NULL, look_up, each)) abort();
    }
    for (Batch *each = batches; each < batches + THREADS; each++) {
        pthread_join(each->thread, NULL);
        if (memcmp(each->buckets, batches->buckets, n_hands * sizeof(uint32_t))) abort();
    }
    if (batches->status) printf("%d", batches->status);
    for (size_t i = 0; i < n_hands && !batches->status; i++) printf("%lu ", (unsigned long)batches->buckets[i]);
    for (Batch *each = batches; each < batches + THREADS; each++) free(each->buckets);
}

/* The array has no room to spare, so that a sanitiser sees any read beyond it. */
static void read_cards(char *text) {
    size_t count = 0;
    for (const char *at = text; *at; at++) count += *at == ' ';
    n_cards = strtoul(text, &text, 10);
    n_hands = n_cards ? count / n_cards : 0;
    free(cards);
    cards = (uint8_t *)malloc(count ? count : 1);
    for (size_t i = 0; i < count; i++) cards[i] = (uint8_t)strtoul(text, &text, 10);
}

static void answer(const char *request, char *rest) {
    abstraction *other;
    if (!strcmp(request, "open")) abstraction_close(build), printf("%d", abstraction_open(rest, &build));
    if (!strcmp(request, "verify")) printf("%d", abstraction_verify(build));
    if (!strcmp(request, "count")) printf("%ld", (long)abstraction_bucket_count(build, strtoul(rest, NULL, 10)));
    if (!strcmp(request, "text")) printf("%ld", (long)abstraction_bucket_of_text(build, rest));
    if (!strcmp(request, "cards")) read_cards(rest), printf("%ld", (long)abstraction_bucket(build, cards, n_cards));
    if (!strcmp(request, "batch")) read_cards(rest), print_batch();
    if (!strcmp(request, "nulls"))
        printf("%d %d %d %d", abstraction_open(NULL, &other), abstraction_open(".", NULL),
               (int)abstraction_bucket(build, NULL, 2), (int)abstraction_bucket_of_text(build, NULL));
    printf("\n");
}

int main(void) {
    char *line = NULL;
    size_t room = 0;
    while (getline(&line, &room, stdin) > 0) {
        line[strcspn(line, "\n")] = 0;
        char *rest = line + strcspn(line, " ");
        if (*rest) *rest++ = 0;
        answer(line, rest);
    }
    abstraction_close(build);
    free(line);
    free(cards);
    return 0;
}
