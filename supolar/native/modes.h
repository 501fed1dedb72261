/* A sparse Radon transform and what is kept of its waves. See supolar/methods/separation/fitting.py, which makes the table.
 *
 * Windows are worked on side by side. A slowness and its negative share their cosines and sines, which halves each sum.
 */
typedef struct {
    len bins, windows, panels, ways, fitted, stations, lags, half, rows, rounds, stride; /* the table's first values */
    float damping;
    const float *turns, *blur, *prior, *entries, *places, *reach, *panel;
    const float (*motions)[2], (*products)[2][2], (*keep)[2];
    Pair *even, *odd;
} Modes;

#define WAVES(m) (2 * (m)->half - 1)
#define EACH_WAVE(m) for (len w = 0; w < (m)->ways * WAVES(m); w++)
#define PLUS_I(c, s) (Pair){c.re - s.im, c.im + s.re}
#define MINUS_I(c, s) (Pair){c.re + s.im, c.im - s.re}

INLINE Pair add_product(Pair sum, const float *by, Pair a)
{
    return (Pair){sum.re + (by[0] * a.re - by[1] * a.im), sum.im + (by[0] * a.im + by[1] * a.re)};
}

/* The sum of `a` times cosines, and of `b` times sines. */
INLINE void turned(const float *turns, len step, const Pair *a, const Pair *b, len count, Pair *cos, Pair *sin)
{
    Pair c = {{0}}, s = {{0}};
    for (len k = 0; k < count; k++, turns += step)
        c.re += turns[0] * a[k].re, c.im += turns[0] * a[k].im, s.re += turns[1] * b[k].re, s.im += turns[1] * b[k].im;
    *cos = c, *sin = s;
}

/* The even and odd parts of a function of slowness, which `term` adds up in `v` from the waves w at each. */
#define FOLD(m, reach, term) \
    for (len h = 0; h < reach; h++) { \
        Pair both[2] = {{{0}}}; \
        for (int side = 0; side < 1 + (h > 0); side++) { \
            Pair v = {{0}}; \
            for (len w = m->half - 1 + (side ? -h : h); w < m->ways * WAVES(m); w += WAVES(m)) \
                term; \
            both[side] = v; \
        } \
        m->even[h] = (Pair){both[0].re + both[1].re, both[0].im + both[1].im}; \
        m->odd[h] = (Pair){both[0].re - both[1].re, both[0].im - both[1].im}; \
    }

/* The weights at frequency f, from the `power` at every stride-th frequency from `first`. */
APART void weights_at(const Modes *m, len f, len first, const Side *power, Side *restrict weights)
{
    Side mean = {0}, total = {0};
    len count = m->ways * WAVES(m);
    EACH_WAVE(m) {
        Side sum = {0};
        for (len g = first, at = w; g < m->bins; g += m->stride, at += count)
            sum += m->blur[f * m->bins + g] * power[at];
        mean += weights[w] = sum;
    }
    EACH_WAVE(m) total += weights[w] = (weights[w] + mean * (0.02f / count)) * m->prior[w];
    total = 1 / total;
    EACH_WAVE(m) weights[w] *= total;
}

/* The lower triangle of A W A* + damping. Each lag has four entries: zz, xx, and xz forwards and backwards. */
APART void matrix_of(const Modes *m, const float *turns, const Side *weights, Pair *by_lag, Pair *l)
{
    Pair c, s;
    for (len part = 0; part < m->ways; part++) {
        FOLD(m, m->half, (v.re += m->products[w][part][0] * weights[w], v.im += m->products[w][part][1] * weights[w]))
        for (len k = 0; k < m->lags; k++) {
            turned(turns + 2 * m->half * k, 2, m->even, m->odd, m->half, &c, &s);
            by_lag[4 * k + 2 * part] = part ? PLUS_I(c, s) : (Pair){c.re, s.re};
            by_lag[4 * k + 2 * part + 1] = part ? MINUS_I(c, s) : (Pair){c.im, s.im};
        }
    }
    for (len k = 0; k < TRIANGLE(m->ways * m->fitted); k++)
        l[k] = by_lag[(int)m->entries[k]];
    for (len k = 1; k <= m->ways * m->fitted; k++)
        l[TRIANGLE(k) - 1].re += m->damping;
}

/* W A* x, and each wave's power. */
APART void waves_of(const Modes *m, const float *turns, const Pair *x, const Side *weights, Pair *model, Side *power)
{
    for (len h = 0; h < m->half; h++) {
        Pair c, s, u[2][2];
        for (len k = 0; k < m->ways; k++) {
            turned(turns + 2 * h, 2 * m->half, x + k * m->fitted, x + k * m->fitted, m->fitted, &c, &s);
            u[0][k] = MINUS_I(c, s), u[1][k] = PLUS_I(c, s);
        }
        for (int side = 0; side < 1 + (h > 0); side++)
            for (len w = m->half - 1 + (side ? -h : h); w < m->ways * WAVES(m); w += WAVES(m)) {
                Pair v = {{0}};
                for (len k = 0; k < m->ways; k++)
                    v = add_product(v, m->motions[w * m->ways + k], u[side][k]);
                model[w] = v = (Pair){v.re * weights[w], v.im * weights[w]};
                power[w] = v.re * v.re + v.im * v.im;
            }
    }
}

/* A lane's complex value in (station, row, window, frequency), given where its first station's window begins. */
#define AT_LANE(array, starts, station, r) ((float *)(starts[l] + (station) * (array).strides[0] + (r) * (array).strides[1]) + 2 * f)

APART void modes(const Job *job)
{
    const float *t = job->table.buf;
    Modes all = {t[0], t[1], t[2], t[3], t[4], t[5], t[6], t[7], t[8], t[9], t[10], t[11]}, *m = &all;
    len count = m->ways * WAVES(m), n = m->ways * m->fitted, each = 2 * m->half * (m->fitted + m->stations + m->lags);
    m->turns = t + 12, m->blur = m->turns + m->bins * each, m->prior = m->blur + m->bins * m->bins;
    m->entries = m->prior + count, m->places = m->entries + TRIANGLE(n), m->reach = m->places + m->fitted;
    m->panel = m->reach + m->rows;
    m->motions = (void *)(m->panel + m->panels * (1 + m->stations)), m->products = (void *)(m->motions + count * m->ways);
    m->keep = (void *)(m->products + count), m->even = (Pair *)job->scratch, m->odd = m->even + m->half;
    Pair *x = m->odd + m->half, *l = x + n, *by_lag = l + TRIANGLE(n), *model = by_lag + 4 * m->lags, c, s;
    Side *weights = (Side *)(model + count), *powers = weights + count;
    for (len first = 0; first < m->panels * m->windows; first += SIDE) {
        len lanes = MIN(SIDE, m->panels * m->windows - first), half = (m->bins / m->stride + 1) * count;
        const float *panel[SIDE];
        char *from[SIDE], *to[SIDE];
        for (len l = 0; l < lanes; l++) { /* a panel is its first station, then each station's weight */
            panel[l] = m->panel + (first + l) / m->windows * (1 + m->stations);
            from[l] = (char *)row(&job->in, panel[l][0]) + (first + l) % m->windows * job->in.strides[2];
            to[l] = (char *)row(&job->out, panel[l][0]) + (first + l) % m->windows * job->out.strides[2];
        }
        EACH_WAVE(m) weights[w] = (Side){0} + 1;
        for (len round = 0, last = 0; !last; round++)
            for (len step = (last = round == m->rounds) ? 1 : m->stride, f = round % step; f < m->bins; f += step) {
                const float *turns = m->turns + f * each, *onto = turns + 2 * m->half * m->fitted;
                Side *power = powers + round % 2 * half + (last ? 0 : f / step * count);
                memset(x, 0, n * sizeof(Pair));
                for (len k = 0; k < n; k++)
                    for (len l = 0, station = m->places[k % m->fitted], r = k / m->fitted; l < lanes; l++)
                        x[k].re[l] = AT_LANE(job->in, from, station, r)[0], x[k].im[l] = AT_LANE(job->in, from, station, r)[1];
                if (round) {
                    weights_at(m, f, (round - 1) % m->stride, powers + (round - 1) % 2 * half, weights);
                    matrix_of(m, onto + 2 * m->half * m->stations, weights, by_lag, l);
                    solve_in_place(l, x, n, 1);
                }
                waves_of(m, turns, x, weights, model, power);
                if (!last) {
                    Side scale = {0};
                    EACH_WAVE(m) scale += power[w];
                    for (len l = 0; l < SIDE; l++)
                        scale[l] = 1 / sqrtf(scale[l] + 1e-20f);
                    EACH_WAVE(m) power[w] = power[w] * scale + 1e-12f;
                    continue;
                }
                EACH_WAVE(m) *(Side *)((float *)row(&job->extra, f) + 16 * w) += power[w];
                for (len r = 0; r < m->rows; r++) {
                    len reach = m->reach[r];
                    FOLD(m, reach, v = add_product(v, m->keep[r * count + w], model[w]))
                    for (len k = 0; k < m->stations; k++) {
                        turned(onto + 2 * m->half * k, 2, m->even, m->odd, reach, &c, &s);
                        c = PLUS_I(c, s);
                        for (len l = 0; l < lanes; l++) {
                            float *value = AT_LANE(job->out, to, k, r), weight = panel[l][1 + k];
                            value[0] += weight * c.re[l], value[1] += weight * c.im[l];
                        }
                    }
                }
            }
    }
}
