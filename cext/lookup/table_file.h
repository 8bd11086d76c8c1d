/* Open a file of the exported libraries. exports/table_file.py writes them.
 *
 * A file is a header, the arrays of its *index*, and then its large tables. Every part starts at a multiple of 8 bytes,
 * and is little-endian, so it is used where it lies. Opening checks the header and the index, which hold every place and
 * size, and does not read the tables.
 *
 * On Unix the file is mapped into memory, so opening is quick, and processes share one copy. Elsewhere, or if
 * ABSTRACTION_ONLY_C99 is defined, it is read whole. This must come before any other #include.
 */
#ifndef ABSTRACTION_TABLE_FILE_H
#define ABSTRACTION_TABLE_FILE_H

#if (defined(__unix__) || defined(__APPLE__)) && !defined(ABSTRACTION_ONLY_C99)
#define MAPS_FILES
#ifndef _POSIX_C_SOURCE
#define _POSIX_C_SOURCE 200809L
#endif
#include <sys/mman.h>
#include <sys/stat.h>
#endif

#include "abstraction.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define ORDER_OF_BYTES UINT64_C(0x0102030405060708)

/* How every header starts. */
typedef struct {
    char magic[16];
    uint64_t order_of_bytes;
    uint64_t crc; /* of all that follows it, up to index_end */
    uint64_t index_end, file_bytes;
} FileStart;

typedef struct {
    unsigned char *bytes;
    size_t size;
} TableFile;

#ifdef MAPS_FILES

static int load_file(FILE *file, TableFile *table) {
    struct stat facts;
    if (fstat(fileno(file), &facts)) return ABSTRACTION_CANNOT_READ;
    if ((uint64_t)facts.st_size != table->size) return ABSTRACTION_DAMAGED;
    void *bytes = mmap(NULL, table->size, PROT_READ, MAP_SHARED, fileno(file), 0);
    if (bytes == MAP_FAILED) return ABSTRACTION_CANNOT_READ;
    table->bytes = (unsigned char *)bytes;
    return 0;
}

static void unload_file(TableFile *table) { munmap(table->bytes, table->size); }

#else

static int load_file(FILE *file, TableFile *table) {
    /* A damaged header could ask for any amount of memory. ftell fails where the size does not fit a long. */
    long size = fseek(file, 0, SEEK_END) ? -1 : ftell(file);
    if (size >= 0 && (uint64_t)size != table->size) return ABSTRACTION_DAMAGED;
    rewind(file);
    if (!(table->bytes = (unsigned char *)malloc(table->size))) return ABSTRACTION_CANNOT_READ;
    if (fread(table->bytes, 1, table->size, file) == table->size && fgetc(file) == EOF && !ferror(file)) return 0;
    return ferror(file) ? ABSTRACTION_CANNOT_READ : ABSTRACTION_DAMAGED;
}

static void unload_file(TableFile *table) { free(table->bytes); }

#endif

/* The CRC-32 of zlib, eight bytes at a step. after[k][b] is what byte b adds when k more bytes follow it. */
static uint32_t crc_of(const unsigned char *bytes, uint64_t size) {
    uint32_t after[8][256], crc = UINT32_MAX;
    for (uint32_t byte = 0; byte < 256; byte++) {
        uint32_t sum = byte;
        for (int bit = 0; bit < 64; bit++) {
            sum = sum >> 1 ^ (sum & 1 ? UINT32_C(0xEDB88320) : 0);
            after[bit / 8][byte] = sum;
        }
    }
    for (; size >= 8; size -= 8, bytes += 8) {
        uint64_t word;
        memcpy(&word, bytes, 8);
        word ^= crc;
        crc = 0;
        for (int i = 0; i < 8; i++) crc ^= after[7 - i][word >> 8 * i & 255];
    }
    for (; size; size--) crc = crc >> 8 ^ after[0][(crc ^ *bytes++) & 255];
    return ~crc;
}

static int read_file(FILE *file, const char *magic, size_t header_bytes, TableFile *table) {
    FileStart start;
    size_t got = fread(&start, 1, sizeof start, file), first = offsetof(FileStart, index_end);
    if (ferror(file)) return ABSTRACTION_CANNOT_READ;
    if (memcmp(start.magic, magic, got < sizeof start.magic ? got : sizeof start.magic)) return ABSTRACTION_WRONG_FORMAT;
    if (got < sizeof start) return ABSTRACTION_DAMAGED;
    if (start.order_of_bytes != ORDER_OF_BYTES) return ABSTRACTION_WRONG_FORMAT;
    if (start.index_end < header_bytes || start.index_end > start.file_bytes) return ABSTRACTION_DAMAGED;
    table->size = (size_t)start.file_bytes;
    if (table->size != start.file_bytes) {
        errno = ERANGE;
        return ABSTRACTION_CANNOT_READ;
    }
    int status = load_file(file, table);
    if (status) return status;
    return crc_of(table->bytes + first, start.index_end - first) == start.crc ? 0 : ABSTRACTION_DAMAGED;
}

/* `table` must be all zeros, and must be closed even after an error. `name` starts with a slash. */
static int open_table_file(const char *folder, const char *name, const char *magic, size_t header_bytes, TableFile *table) {
    char *path = (char *)malloc(strlen(folder) + strlen(name) + 1);
    FILE *file = path ? fopen(strcat(strcpy(path, folder), name), "rb") : NULL;
    int status = file ? read_file(file, magic, header_bytes, table) : ABSTRACTION_CANNOT_READ, cause = errno;
    if (file) fclose(file);
    free(path);
    errno = cause;
    return status;
}

static void close_table_file(TableFile *table) {
    if (table->bytes) unload_file(table);
}

#endif
