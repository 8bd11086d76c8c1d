/* Compile a file of vector loops once for each instruction set, and choose among the results at run time.
 *
 * Each instruction set is a *path*: plain C (the baseline), AVX2 or AVX-512 on x86, and NEON on ARM. One binary then
 * runs on any CPU of its kind, and is fast on a new one. A kernel's header uses this file in three steps:
 *
 *   1. It declares a struct of function pointers, one for each loop, and defines LOOPS_TYPE as that struct.
 *   2. It defines LOOPS_FILE as the file that holds the loops. They are written over the operations of lanes.h, and the
 *      file ends by defining NAME(loops), a LOOPS_TYPE that points to them.
 *   3. It includes this file. loops_of_path(path) then gives the loops of one path.
 *
 * cext/clustering/emd.h is the shortest example.
 */

#define PATH_BASELINE 0
#define PATH_AVX2 1
#define PATH_AVX512 2
#define PATH_NEON 3

#define PATH PATH_BASELINE
#include "lanes.h"

#if defined(__x86_64__)
#include <immintrin.h>
#define PATH PATH_AVX2
#include "lanes.h"
#define PATH PATH_AVX512
#include "lanes.h"

/* The widest path that this CPU can run. */
static inline int widest_path(void) {
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi2") || !__builtin_cpu_supports("fma"))
        return PATH_BASELINE;
    int wide = __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl")
               && __builtin_cpu_supports("avx512dq");
    return wide ? PATH_AVX512 : PATH_AVX2;
}

static inline const LOOPS_TYPE *loops_of_path(int path) {
    return path == PATH_AVX512 ? &loops_avx512 : path == PATH_AVX2 ? &loops_avx2 : &loops_baseline;
}
#elif defined(__aarch64__)
#include <arm_neon.h>
#define PATH PATH_NEON
#include "lanes.h"

/* Every 64-bit ARM CPU has NEON. */
static inline int widest_path(void) { return PATH_NEON; }
static inline const LOOPS_TYPE *loops_of_path(int path) { return path == PATH_NEON ? &loops_neon : &loops_baseline; }
#else
static inline int widest_path(void) { return PATH_BASELINE; }
static inline const LOOPS_TYPE *loops_of_path(int path) { return &loops_baseline; }
#endif
