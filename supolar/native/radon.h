/* A sparse Radon transform of several components, on a vector's worth of windows at a time. See Radon in
 * supolar/methods/separation/radon.py, which makes the table.
 *
 * Both A W A* and the power of A* x depend on a pair of stations only through its lag. So the sums over the waves are
 * made once for each lag.
 */
typedef float Half __attribute__((vector_size(2 * SIDE), aligned(4))); /* of a Side */
typedef double Wide __attribute__((vector_size(4 * SIDE), aligned(8))); /* as many doubles */

typedef struct {
    len bins, waves, lags, stations, components, rounds; /* the table's first values */
    const double *entries, *taken, *blur;
    double *by_lag; /* (frequency, wave, lag), complex */
    float *single; /* the same */
    Pair *scratch;
} Radon;

/* The table has by_lag at the first frequency, and then the factors that lead from each frequency to the next. */
APART Radon radon_of(const Job *job)
{
    const double *t = job->table.buf;
    Radon r = {t[0], t[1], t[2], t[3], t[4], t[5], t + 6};
    len each = 2 * r.waves * r.lags, size = r.bins * each;
    const double *first = r.entries + TRIANGLE(r.stations), *step = first + each;
    r.taken = step + each, r.blur = r.taken + r.rounds * r.bins;
    r.by_lag = memcpy(job->scratch, first, each * sizeof(double)), r.single = (float *)(r.by_lag + size);
    r.scratch = (Pair *)job->scratch + 3 * size / (2 * SIDE) + 1;
    for (double *last = r.by_lag, *next = last + each; next < r.by_lag + size; last = next, next += each)
        INDEPENDENT for (len k = 0; k < each; k += 2) {
            next[k] = last[k] * step[k] + last[k + 1] * -step[k + 1];
            next[k + 1] = last[k] * step[k + 1] + last[k + 1] * step[k];
        }
    for (len k = 0; k < size; k++)
        r.single[k] = r.by_lag[k];
    return r;
}

/* The values of A W A* at each lag. */
APART void lags_of(const Radon *r, len f, const Side *weights, Pair *by_lag)
{
    const len parts = 2 * r->lags, waves = r->waves;
    const float *turns = r->single + f * waves * parts;
    EACH_SUM(Side, parts, waves, turns[k * parts + row] * weights[k], ((Side *)by_lag)[row] = sum)
}

/* The power of A* x on all components. It can be far less than that of x, so it needs double precision. That takes
 * half of the windows at a time: every other Half of `x` and of `power`. */
APART void power_of(const Radon *r, len f, const Half *x, Wide *restrict by_lag, Half *restrict power)
{
    const len parts = 2 * r->lags, waves = r->waves, n = r->stations, each = r->components * n;
    const double *entry = r->entries, *turns = r->by_lag + f * waves * parts;
    Wide *restrict re = by_lag + parts, *restrict im = re + each;
    for (len k = 0; k < each; k++)
        re[k] = __builtin_convertvector(x[4 * k], Wide), im[k] = __builtin_convertvector(x[4 * k + 2], Wide);
    memset(by_lag, 0, parts * sizeof(Wide));
    for (len i = 0; i < n; i++)
        for (len j = 0; j <= i; j++) {
            Wide real = {0}, imaginary = {0}, *lag = by_lag + 2 * (len)*entry++;
            for (len c = 0; c < each; c += n)
                real += re[c + i] * re[c + j] + im[c + i] * im[c + j], imaginary += im[c + i] * re[c + j] - re[c + i] * im[c + j];
            lag[0] += (j < i ? 2.0 : 1.0) * real, lag[1] += 2.0 * imaginary;
        }
    EACH_SUM(Wide, waves, parts, turns[row * parts + k] * by_lag[k], power[2 * row] = __builtin_convertvector(sum, Half))
}

/* What frequency f adds to the next round's weights, from its solution and the weights that gave that. */
APART void evidence(const Radon *r, len f, const Pair *x, const Side *weights, const Side *prior, Wide *room, Side *restrict power)
{
    Side total = {0}, scale = {0};
    for (int half = 0; half < 2; half++)
        power_of(r, f, (const Half *)x + half, room, (Half *)power + half);
    for (len w = 0; w < r->waves; w++) /* rounding can take a power below 0 */
        total += power[w] = (Side)((Mask)power[w] & (power[w] > 0)) * (weights[w] * weights[w]);
    for (len s = 0; s < SIDE; s++)
        scale[s] = 1 / sqrtf(total[s] + 1e-20f);
    Side least = total * scale * (0.02f / r->waves) + 1.02e-12f;
    for (len w = 0; w < r->waves; w++)
        power[w] = (power[w] * scale + least) * prior[w];
}

/* The weights at frequency f, from the `power` of each frequency that the last round has `taken`. */
APART void reweighted(const Radon *r, len f, const double *taken, const Side *power, Side *restrict weights)
{
    float blur[r->bins];
    len count = 0, waves = r->waves;
    Side total = {0};
    for (len g = 0; g < r->bins; g++)
        blur[count] = r->blur[f * r->bins + g], count += taken[g] != 0;
    EACH_SUM(Side, waves, count, blur[k] * power[k * waves + row], weights[row] = sum)
    for (len w = 0; w < r->waves; w++)
        total += weights[w];
    total = 1 / total;
    for (len w = 0; w < r->waves; w++)
        weights[w] *= total;
}

/* (A W A* + damping)^-1 x, in place. The components share a matrix, unless each has its own damping. */
INLINE void solve_damped(const Radon *r, const Pair *by_lag, const Side *damping, int each_its_own, Pair *l, Pair *x)
{
    len n = r->stations;
    for (len c = 0; c < (each_its_own ? r->components : 1); c++) {
        for (len k = 0; k < TRIANGLE(n); k++)
            l[k] = by_lag[(len)r->entries[k]];
        for (len k = 0; k < n; k++)
            l[TRIANGLE(k) + k].re += damping[c * n + k];
        solve_in_place(l, x + c * n, n, each_its_own ? 1 : r->components);
    }
}

/* Between spectra, which are (station, component, window, frequency), and x, which is (frequency, component, station). */
APART void exchange(const Radon *r, const Py_buffer *spectra, len first, Pair *x, int outwards)
{
    int32_t place[r->bins];
    float *rows[SIDE];
    for (len f = 0; f < r->bins; f++)
        place[f] = f * r->components * r->stations;
    for (len c = 0; c < r->components; c++)
        for (len k = 0; k < r->stations; k++, x++) {
            for (len l = 0; l < SIDE; l++)
                rows[l] = (float *)row(spectra, k) + 2 * r->bins * (c * spectra->shape[2] + MIN(first + l, spectra->shape[2] - 1));
            outwards ? transpose(rows, 2 * r->bins, x, place, 1) : transpose(rows, 2 * r->bins, x, place, 0);
        }
}

/* The solution for the data. A window's row of `extra` has room for its weights, and then its damping and its prior. */
APART void radon_fit(const Job *job)
{
    const Radon all = radon_of(job), *r = &all;
    len each = r->components * r->stations, size = r->bins * r->waves;
    Wide *room = (Wide *)r->scratch;
    Pair *x = (Pair *)(room + 2 * (r->lags + each)), *l = x + each, *by_lag = l + TRIANGLE(r->stations), *data = by_lag + r->lags;
    Side *powers = (Side *)(data + r->bins * each), *kept = powers + 2 * size, *damping = kept + size, *prior = damping + each;
    for (len first = 0; first < job->in.shape[2]; first += SIDE) {
        exchange(r, &job->in, first, data, 0), load(&job->extra, 1, first, (Pair *)kept, (FLOATS_OF(&job->extra) + 1) / 2);
        for (len w = 0; w < r->waves; w++)
            kept[w] = (Side){0} + 1;
        for (len round = 0; round <= r->rounds; round++) {
            Side *power = powers + round % 2 * size;
            for (len f = 0, last = round == r->rounds; f < r->bins; f++) {
                if (!last && !r->taken[round * r->bins + f])
                    continue;
                Side *weights = kept + last * f * r->waves;
                Pair *solution = last ? data + f * each : memcpy(x, data + f * each, each * sizeof(Pair));
                if (round) {
                    reweighted(r, f, r->taken + (round - 1) * r->bins, powers + (round - 1) % 2 * size, weights);
                    lags_of(r, f, weights, by_lag), solve_damped(r, by_lag, damping, job->flags, l, solution);
                }
                if (!last)
                    evidence(r, f, solution, weights, prior, room, power), power += r->waves;
            }
        }
        exchange(r, &job->out, first, data, 1), store(&job->extra, first, (Pair *)kept, NULL);
    }
}

/* A W A* x. A row of `extra` is a window's weights. */
APART void radon_rebuilt(const Job *job)
{
    const Radon all = radon_of(job), *r = &all;
    len n = r->stations, each = r->components * n;
    Pair *sums = r->scratch, *by_lag = sums + n, *x = by_lag + r->lags, *weights = x + r->bins * each;
    for (len first = 0; first < job->in.shape[2]; first += SIDE) {
        exchange(r, &job->in, first, x, 0), load(&job->extra, 1, first, weights, (r->bins * r->waves + 1) / 2);
        for (len f = 0; f < r->bins; f++) {
            lags_of(r, f, (Side *)weights + f * r->waves, by_lag);
            for (Pair *own = x + f * each; own < x + (f + 1) * each; own += n) {
                const double *entry = r->entries;
                for (len i = 0; i < n; i++) {
                    Pair sum = {{0}}, value = own[i];
                    for (len j = 0; j < i; j++) {
                        Pair a = by_lag[(len)*entry++];
                        sum = plus(sum, PRODUCT(own[j], a.re, a.im)), sums[j] = plus(sums[j], PRODUCT(value, a.re, -a.im));
                    }
                    Side diagonal = by_lag[(len)*entry++].re;
                    sums[i] = (Pair){sum.re + diagonal * value.re, sum.im + diagonal * value.im};
                }
                memcpy(own, sums, n * sizeof(Pair));
            }
        }
        exchange(r, &job->out, first, x, 1);
    }
}
