/* Fourier transforms of a vector's worth of traces at a time. See supolar/methods/fourier.py.
 *
 * There is one transform: forwards, of n complex cells. A backward one is the same with the frequencies negated.
 */
typedef Pair Cell;
typedef const float (*Circle)[2]; /* exp(-2 pi i k / 2n) */

#define SMALL 256 /* cells that stay in the first-level cache */

INLINE int radix_of(len size) { return size % 5 == 0 ? 5 : size % 3 == 0 ? 3 : __builtin_ctzll(size) % 2 ? 2 : 4; }

/* The transform of p cells. */
INLINE void butterfly(Cell *v, const int p)
{
    if (p == 2) {
        Cell a = v[0];
        v[0] = plus(a, v[1]), v[1] = minus(a, v[1]);
    } else if (p == 3) {
        Cell sum = plus(v[1], v[2]), even = minus(v[0], scaled(0.5f, sum)), odd = times_i(scaled(0.866025404f, minus(v[1], v[2])));
        v[0] = plus(v[0], sum), v[1] = minus(even, odd), v[2] = plus(even, odd);
    } else if (p == 4) {
        Cell a = plus(v[0], v[2]), b = plus(v[1], v[3]), even = minus(v[0], v[2]), odd = times_i(minus(v[1], v[3]));
        v[0] = plus(a, b), v[1] = minus(even, odd), v[2] = minus(a, b), v[3] = plus(even, odd);
    } else {
        const float cos[2] = {0.309016994f, -0.809016994f}, sin[3] = {0.951056516f, 0.587785252f, -0.951056516f};
        Cell a = plus(v[1], v[4]), b = plus(v[2], v[3]), c = minus(v[1], v[4]), d = minus(v[2], v[3]);
        UNROLLED for (int k = 0; k < 2; k++) {
            Cell even = plus(v[0], plus(scaled(cos[k], a), scaled(cos[1 - k], b)));
            Cell odd = times_i(plus(scaled(sin[k], c), scaled(sin[k + 1], d)));
            v[1 + k] = minus(even, odd), v[4 - k] = plus(even, odd);
        }
        v[0] = plus(v[0], plus(a, b));
    }
}

/* Split each run of `size` among `count` cells into p shorter transforms. `step` in the circle is 1/size of a turn.
 * Only the first `filled` cells of a run are not 0. */
INLINE void pass(Cell *c, len count, len size, len filled, Circle circle, len step, const int p)
{
    for (len part = size / p; count; count -= size, c += size)
        for (len k = 0, stop = MIN(part, filled); k < stop; k++) {
            Cell v[5];
            UNROLLED for (int r = 0; r < p; r++)
                v[r] = c[k + r * part];
            butterfly(v, p);
            UNROLLED for (int r = 0; r < p; r++)
                c[k + r * part] = r && k ? PRODUCT(v[r], circle[r * k * step][0], circle[r * k * step][1]) : v[r];
        }
}

APART void passes(Cell *c, len count, len size, len filled, Circle circle, len step)
{
    int p = radix_of(size);
    switch (p) {
    case 2: pass(c, count, size, filled, circle, step, 2); break;
    case 3: pass(c, count, size, filled, circle, step, 3); break;
    case 4: pass(c, count, size, filled, circle, step, 4); break;
    case 5: pass(c, count, size, filled, circle, step, 5); break;
    }
    len run = count > SMALL ? size / p : count;
    for (len first = 0; first < count && size > p; first += run)
        passes(c + first, run, size / p, filled, circle, step * p);
}

/* In place. It leaves frequency k at the place that `find_places` gives. */
INLINE void transform(Cell *c, len n, len filled, Circle circle) { passes(c, n, n, filled, circle, 2); }

APART void find_places(len n, int32_t *place)
{
    place[0] = 0;
    for (len count = 1, size = n, p; size > 1; count *= p) {
        size /= p = radix_of(size);
        for (len k = count; k < count * p; k++)
            place[k] = place[k - count] + size;
    }
    place[n] = 0;
}

/* Real samples are transformed in pairs, as n cells. This gives their own spectrum, of n + 1. */
APART void untangle(const Cell *c, len n, const int32_t *place, Circle circle, float scale, Cell *restrict spectrum)
{
    for (len k = 0; 2 * k <= n; k++) {
        Cell a = scaled(scale / 2, c[place[k]]), b = conjugate(scaled(scale / 2, c[place[n - k]]));
        Cell even = plus(a, b), odd = times_i(minus(b, a));
        odd = PRODUCT(odd, circle[k][0], circle[k][1]);
        spectrum[k] = plus(even, odd), spectrum[n - k] = conjugate(minus(even, odd));
    }
}

/* The reverse, in place, and with the frequencies negated. */
APART void tangle(Cell *c, len n, Circle circle, float scale)
{
    c[0].im = c[n].im = (Side){0};
    for (len k = 0; 2 * k <= n; k++) {
        Cell a = scaled(scale, c[k]), b = conjugate(scaled(scale, c[n - k]));
        Cell even = plus(a, b), odd = times_i(minus(a, b));
        odd = PRODUCT(odd, circle[k][0], -circle[k][1]);
        c[n - k] = plus(even, odd), c[k] = conjugate(minus(even, odd));
    }
}

/* For FILTER, `extra` has a response for every `flags` rows. For ANALYTIC, `flags` is the first frequency that is given.
 * For the others, `extra` is a factor. */
APART void fourier(const Job *job)
{
    len n = job->n, given = (FLOATS_OF(&job->in) + 1) / 2;
    Circle circle = job->table.buf;
    Cell *a = (Cell *)job->scratch, *b = a + n + 1;
    int32_t *place = (int32_t *)(b + n + 1), *backwards = place + n + 1;
    find_places(n, place);
    for (len k = 0; k < n; k++)
        backwards[k] = place[n - k];
    for (len first = 0; first < job->count; first += SIDE) {
        if (job->op == ANALYTIC) {
            memset(a, 0, job->flags * sizeof(Cell));
            load(&job->in, 1, first, a + job->flags, n - job->flags);
            transform(a, n, job->flags + given, circle), store(&job->out, first, a, backwards);
            continue;
        }
        float scale = job->op == FILTER ? 0.5f / n : *(float *)job->extra.buf;
        if (job->op == TRACES)
            load(&job->in, 1, first, b, n + 1);
        else
            load(&job->in, 1, first, a, n), transform(a, n, given, circle), untangle(a, n, place, circle, scale, b);
        if (job->op == FILTER) {
            load(&job->extra, job->flags, first, a, n + 1);
            for (len k = 0; k <= n; k++)
                b[k] = PRODUCT(b[k], a[k].re, a[k].im);
        }
        if (job->op != SPECTRA)
            tangle(b, n, circle, job->op == FILTER ? 1 : scale), transform(b, n, n, circle);
        store(&job->out, first, b, job->op == SPECTRA ? NULL : place);
    }
}
