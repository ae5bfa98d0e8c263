/* The baseline for the kernels: every neighbour of a closed early-start line, by segment summaries.
 * Like Heurena it counts in 32-bit ticks, with the stations padded to whole vectors. Unlike Heurena it
 * lists no moves and keeps no accounts. Built with -O3 -march=native. */
#include <stdint.h>
#include <stdlib.h>

enum { SWAP, INSERTION, INVERSION, SPLICE };
#define NONE (-(1 << 29))
#define EACH for (int64_t s = 0; s < (width & ~7); s++)

typedef struct { int32_t sum, prefix, suffix, inner; } Summary;
typedef int32_t *restrict Table; /* a row each of sums, prefixes, suffixes and inner maxima */

static inline int32_t larger(int32_t a, int32_t b) { return a > b ? a : b; }
static inline Summary unit(int32_t over) { return (Summary){over, over, 0, NONE}; }

static inline Summary join(Summary a, Summary b) {
    return (Summary){a.sum + b.sum, larger(a.prefix, a.sum + b.prefix), larger(b.suffix, a.suffix + b.sum),
                     larger(larger(a.inner, b.inner), a.suffix + b.prefix)};
}

#define GET(t) ((Summary){(t)[s], (t)[width + s], (t)[2 * width + s], (t)[3 * width + s]})
#define PUT(t, from) { Summary v = (from); (t)[s] = v.sum; (t)[width + s] = v.prefix; \
                       (t)[2 * width + s] = v.suffix; (t)[3 * width + s] = v.inner; }
#define LOOP _Pragma("GCC ivdep") EACH
#define UNIT(place) unit(over[sequence[place] * width + s])
#define HEAD(place) GET(heads + 4 * width * (place))
#define TAIL(place) GET(tails + 4 * width * (place))
#define VALUE(whole) { int32_t length = base; LOOP length += (whole).inner; lengths[count++] = length; }

/* `over` has a row of `width` ticks less the interval for each model, and `base` is stations x interval.
 * Writes the neighbours' lengths and returns their number. */
int64_t scan(int64_t kind, int64_t size, int64_t width, const int64_t *restrict sequence,
             const int32_t *restrict over, int32_t base, int32_t *restrict lengths) {
    Table heads = aligned_alloc(32, 4 * 4 * width * (2 * size + 3));
    Table tails = heads + 4 * width * (size + 1), middle = tails + 4 * width * (size + 1);
    const Summary empty = {0, NONE, NONE, NONE}, entry = {0, NONE, 0, NONE};
    int64_t count = 0;
    LOOP { PUT(heads, entry) PUT(tails + 4 * width * size, empty) }
    for (int64_t i = 0, j = size - 1; i < size; i++, j--) {
        LOOP PUT(heads + 4 * width * (i + 1), join(HEAD(i), UNIT(i)))
        LOOP PUT(tails + 4 * width * j, join(UNIT(j), TAIL(j + 1)))
    }
    for (int64_t i = 0; i < size; i++) {
        if (kind == INSERTION && i > 0 && sequence[i - 1] == sequence[i]) continue;
        LOOP PUT(middle, kind == SWAP || kind == INSERTION ? empty : UNIT(i))
        for (int64_t j = i + 1; j < size; j++) {
            int differs = sequence[i] != sequence[j];
            if (kind == SWAP) {
                if (differs) VALUE(join(join(join(join(HEAD(i), UNIT(j)), GET(middle)), UNIT(i)), TAIL(j + 1)))
                LOOP PUT(middle, join(GET(middle), UNIT(j)))
            } else if (kind == INSERTION) {
                LOOP PUT(middle, join(GET(middle), UNIT(j)))
                if (differs) VALUE(join(join(join(HEAD(i), GET(middle)), UNIT(i)), TAIL(j + 1)))
            } else if (kind == INVERSION) {
                LOOP PUT(middle, join(UNIT(j), GET(middle)))
                if (differs) VALUE(join(join(HEAD(i), GET(middle)), TAIL(j + 1)))
            } else {
                VALUE(join(join(HEAD(i), TAIL(j)), GET(middle)))
                LOOP PUT(middle, join(GET(middle), UNIT(j)))
            }
        }
        if (kind != INSERTION) continue;
        LOOP PUT(middle, empty)
        for (int64_t j = i - 1; j >= 0; j--) {
            LOOP PUT(middle, join(UNIT(j), GET(middle)))
            if (j < i - 1 && sequence[i] != sequence[j])
                VALUE(join(join(join(HEAD(j), UNIT(i)), GET(middle)), TAIL(i + 1)))
        }
    }
    free(heads);
    return count;
}
