/* A sparse Radon transform and what is kept of its waves. See supolar/methods/separation/fitting.py, which makes the table.
 *
 * Windows are worked on side by side. A slowness and its negative share their cosines and sines, which halves each sum.
 */
typedef struct {
    len bins, windows, panels, ways, fitted, stations, lags, half, rows, rounds, stride; /* the table's first values */
    float damping;
    const float *turns, *blur, *prior, *entries, *places, *reach, *panel, *scatter;
    const float (*motions)[2], (*products)[2][2], (*keep)[2];
    Pair *even, *odd, *cos, *sin;
} Modes;

#define WAVES(m) (2 * (m)->half - 1)
#define TURNS(m) (2 * (m)->half * ((m)->fitted + (m)->stations + (m)->lags)) /* floats at one frequency */
#define SUMS(m) ((m)->ways * (m)->half + (m)->stations + (m)->lags) /* room for the most that are made at once */
#define EACH_WAVE(m) for (len w = 0; w < (m)->ways * WAVES(m); w++)
/* The waves whose slowness is the h-th above 0 or, on side 1, below it. Slowness 0 counts once.
 * There are at most two ways, and a loop of a fixed length keeps its sums in registers. */
#define EACH_WAY(m, side, h) \
    UNROLLED for (len way = 0, w = m->half - 1 + (side ? -h : h); way < 2; way++, w += WAVES(m)) \
        if (way < m->ways && (h || !side))

INLINE Pair add_product(Pair sum, const float *by, Pair a) { return plus(sum, PRODUCT(a, by[0], by[1])); }

/* For each of `rows` rows of cosines, or of sines, the sum of `a` times them. A row's values are `step` floats apart,
 * and the rows `apart`. Four rows are taken together, since they share what is loaded. */
INLINE void turned(const float *turns, len step, len apart, len rows, const Pair *a, len count, Pair *out)
{
    for (len first = 0; first < rows; first += 4) {
        Pair sums[4] = {{{0}}};
        for (len k = 0; k < count; k++)
            UNROLLED for (int r = 0; r < 4; r++)
                sums[r] = plus(sums[r], scaled(turns[MIN(first + r, rows - 1) * apart + k * step], a[k]));
        UNROLLED for (int r = 0; r < 4; r++)
            out[MIN(first + r, rows - 1)] = sums[r];
    }
}

/* The sums over slowness at some places: of the even part times the cosines, and of the odd part times the sines. */
INLINE void at_places(const Modes *m, const float *turns, len places, len reach)
{
    turned(turns, 2, 2 * m->half, places, m->even, reach, m->cos);
    turned(turns + 1, 2, 2 * m->half, places, m->odd, reach, m->sin);
}

/* The even and odd parts of a function of slowness, which `term` adds up in `v` from the waves w at each. */
#define FOLD(m, reach, term) \
    for (len h = 0; h < reach; h++) { \
        Pair both[2]; \
        UNROLLED for (int side = 0; side < 2; side++) { \
            Pair v = {{0}}; \
            EACH_WAY(m, side, h) term; \
            both[side] = v; \
        } \
        m->even[h] = plus(both[0], both[1]), m->odd[h] = minus(both[0], both[1]); \
    }

/* The weights at frequency f, from the `power` at every stride-th frequency from the `earliest`. */
APART void weights_at(const Modes *m, len f, len earliest, const Side *power, Side *restrict weights)
{
    Side mean = {0}, total = {0};
    const len count = m->ways * WAVES(m), stride = m->stride, taken = (m->bins - earliest + stride - 1) / stride;
    const float *blur = m->blur + f * m->bins + earliest;
    EACH_SUM(Side, count, taken, blur[k * stride] * power[k * count + row], mean += weights[row] = sum)
    EACH_WAVE(m) total += weights[w] = (weights[w] + mean * (0.02f / count)) * m->prior[w];
    total = 1 / total;
    EACH_WAVE(m) weights[w] *= total;
}

/* The lower triangle of A W A* + damping. Each lag has four entries: zz, xx, and xz forwards and backwards. */
APART void matrix_of(const Modes *m, const float *turns, const Side *weights, Pair *by_lag, Pair *l)
{
    for (len part = 0; part < m->ways; part++) {
        FOLD(m, m->half, (v.re += m->products[w][part][0] * weights[w], v.im += m->products[w][part][1] * weights[w]))
        at_places(m, turns, m->lags, m->half);
        for (len k = 0; k < m->lags; k++) {
            Pair c = m->cos[k], s = m->sin[k];
            by_lag[4 * k + 2 * part] = part ? plus(c, times_i(s)) : (Pair){c.re, s.re};
            by_lag[4 * k + 2 * part + 1] = part ? minus(c, times_i(s)) : (Pair){c.im, s.im};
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
    for (len k = 0; k < m->ways; k++) {
        turned(turns, 2 * m->half, 2, m->half, x + k * m->fitted, m->fitted, m->cos + k * m->half);
        turned(turns + 1, 2 * m->half, 2, m->half, x + k * m->fitted, m->fitted, m->sin + k * m->half);
    }
    for (len h = 0; h < m->half; h++) {
        Pair u[2][2]; /* by side, of the first component and of the last */
        UNROLLED for (len k = 0; k < 2; k++) {
            len at = k * (m->ways - 1) * m->half + h;
            u[0][k] = minus(m->cos[at], times_i(m->sin[at])), u[1][k] = plus(m->cos[at], times_i(m->sin[at]));
        }
        UNROLLED for (int side = 0; side < 2; side++)
            EACH_WAY(m, side, h) {
                Pair v = add_product((Pair){{0}}, m->motions[w * m->ways], u[side][0]);
                if (m->ways == 2)
                    v = add_product(v, m->motions[2 * w + 1], u[side][1]);
                model[w] = v = (Pair){v.re * weights[w], v.im * weights[w]};
                power[w] = v.re * v.re + v.im * v.im;
            }
    }
}

/* The windows that are worked on: each one's panel, which is its first station and then each station's weight; and
 * where that station's window begins in the spectra and in the result. Both are (station, row, window, frequency). */
typedef struct {
    len count;
    const float *panel[SIDE];
    char *in[SIDE], *out[SIDE];
} Windows;

#define VALUE(array, l, station, r) \
    ((float *)(some->array[l] + (station) * job->array.strides[0] + (r) * job->array.strides[1]) + 2 * f)

APART void take(const Job *job, const Modes *m, const Windows *some, len f, Pair *x)
{
    memset(x, 0, m->ways * m->fitted * sizeof(Pair));
    for (len r = 0; r < m->ways; r++)
        for (len k = 0; k < m->fitted; k++, x++)
            for (len l = 0, station = m->places[k]; l < some->count; l++)
                x->re[l] = VALUE(in, l, station, r)[0], x->im[l] = VALUE(in, l, station, r)[1];
}

/* What no wave explains is the damping times the solution x.
 * One window after another, so that panels which overlap are added in the same order whatever SIDE is. */
APART void give(const Job *job, const Modes *m, const Windows *some, len f, const float *turns, const Pair *model, const Pair *x)
{
    Pair *kept = m->cos;
    for (len r = 0; r < m->rows; r++) {
        FOLD(m, (len)m->reach[r], v = add_product(v, m->keep[r * m->ways * WAVES(m) + w], model[w]))
        at_places(m, turns, m->stations, m->reach[r]);
        for (len k = 0; k < m->stations; k++)
            kept[k] = plus(m->cos[k], times_i(m->sin[k]));
        for (len c = 0; c < m->ways; c++) {
            float share = m->scatter[(f * m->rows + r) * m->ways + c] * m->damping;
            for (len k = 0; k < m->fitted && share; k++)
                kept[(len)m->places[k]] = plus(kept[(len)m->places[k]], scaled(share, x[c * m->fitted + k]));
        }
        for (len l = 0; l < some->count; l++)
            for (len k = 0; k < m->stations; k++) {
                float *value = VALUE(out, l, k, r), weight = some->panel[l][1 + k];
                value[0] += weight * kept[k].re[l], value[1] += weight * kept[k].im[l];
            }
    }
}

/* Round 0 is A* d alone. `extra` gathers the power by frequency, wave and lane. */
APART void fit(const Job *job, const Modes *m, const Windows *some)
{
    len count = m->ways * WAVES(m), n = m->ways * m->fitted, half = (m->bins / m->stride + 1) * count;
    Pair *x = m->sin + SUMS(m), *l = x + n, *by_lag = l + TRIANGLE(n), *model = by_lag + 4 * m->lags;
    Side *weights = (Side *)(model + count), *powers = weights + count;
    EACH_WAVE(m) weights[w] = (Side){0} + 1;
    for (len round = 0; round <= m->rounds; round++) {
        len last = round == m->rounds, step = last ? 1 : m->stride;
        for (len f = round % step; f < m->bins; f += step) {
            const float *turns = m->turns + f * TURNS(m), *onto = turns + 2 * m->half * m->fitted;
            Side *power = powers + round % 2 * half + (last ? 0 : f / step * count), scale = {0};
            take(job, m, some, f, x);
            if (round) {
                weights_at(m, f, (round - 1) % m->stride, powers + (round - 1) % 2 * half, weights);
                matrix_of(m, onto + 2 * m->half * m->stations, weights, by_lag, l);
                solve_in_place(l, x, n, 1);
            }
            waves_of(m, turns, x, weights, model, power);
            if (last) {
                EACH_WAVE(m) *(Side *)((float *)row(&job->extra, f) + 16 * w) += power[w];
                give(job, m, some, f, onto, model, x);
                continue;
            }
            EACH_WAVE(m) scale += power[w];
            for (len s = 0; s < SIDE; s++)
                scale[s] = 1 / sqrtf(scale[s] + 1e-20f);
            EACH_WAVE(m) power[w] = power[w] * scale + 1e-12f;
        }
    }
}

APART void modes(const Job *job)
{
    const float *t = job->table.buf;
    Modes all = {t[0], t[1], t[2], t[3], t[4], t[5], t[6], t[7], t[8], t[9], t[10], t[11]}, *m = &all;
    len count = m->ways * WAVES(m);
    t += 12;
#define NEXT(name, floats) m->name = (const void *)t, t += floats
    NEXT(turns, m->bins * TURNS(m)), NEXT(blur, m->bins * m->bins), NEXT(prior, count);
    NEXT(entries, TRIANGLE(m->ways * m->fitted)), NEXT(places, m->fitted), NEXT(reach, m->rows);
    NEXT(panel, m->panels * (1 + m->stations)), NEXT(motions, 2 * count * m->ways), NEXT(products, 4 * count);
    NEXT(keep, 2 * count * m->rows), NEXT(scatter, 0);
    m->even = (Pair *)job->scratch, m->odd = m->even + m->half, m->cos = m->odd + m->half, m->sin = m->cos + SUMS(m);
    for (len first = 0; first < m->panels * m->windows; first += SIDE) {
        Windows some = {MIN(SIDE, m->panels * m->windows - first)};
        for (len l = 0; l < some.count; l++) {
            len window = (first + l) % m->windows;
            some.panel[l] = m->panel + (first + l) / m->windows * (1 + m->stations);
            some.in[l] = (char *)row(&job->in, some.panel[l][0]) + window * job->in.strides[2];
            some.out[l] = (char *)row(&job->out, some.panel[l][0]) + window * job->out.strides[2];
        }
        fit(job, m, &some);
    }
}
