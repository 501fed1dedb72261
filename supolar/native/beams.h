/* One station's best slowness at each sample, and its neighbours' covariance there. See supolar/methods/polarisation/beams.py.
 *
 * The neighbours are the job's stations, and `extra` has their taps for each slowness. `table` holds a scale, then
 * each slowness. The rows of `out` are the covariance, the slowness and the semblance. */
#define SHIFTED(s, k, p, first, stop, into) \
    shift((float *)row(&job->in, k) + (p) * ns, ns, (float *)row(&job->extra, s) + (k) * (TAPS + 1), first, stop, into)

/* `winner` counts the slownesses from 1. `work` has four rows. */
APART void scan(const Job *job, const Lanes *lanes, int parts, float *part, float *work, float *restrict best, int32_t *restrict winner)
{
    len ns = job->ns, count = job->count;
    float *restrict one = work, *restrict sum = one + ns, *restrict together = sum + ns, *restrict apart = together + ns;
    float scale = *(double *)job->table.buf;
    for (int32_t s = 0; s < job->extra.shape[0]; s++) {
        memset(together, 0, 2 * ns * sizeof(float));
        for (len first = 0; first < ns; first += PART) /* a part at a time stays in the first-level cache */
            for (len p = 0, stop = MIN(first + PART, ns); p < parts; p++) {
                memset(sum + first, 0, (stop - first) * sizeof(float));
                for (len k = 0; k < count; k++) {
                    SHIFTED(s, k, p, first, stop, one);
                    for (len i = first; i < stop; i++) {
                        float value = scale * one[i];
                        sum[i] += value, apart[i] += value * value;
                    }
                }
                for (len i = first; i < stop; i++)
                    together[i] += sum[i] * sum[i];
            }
        window_mean(lanes, together, part), memcpy(sum, part, ns * sizeof(float));
        window_mean(lanes, apart, part);
        for (len i = 0; i < ns; i++) {
            float found = sum[i] / MAX(count * part[i], 1e-45f);
            int better = found > best[i] * 1.000002f;
            winner[i] = better ? s + 1 : winner[i], best[i] = better ? found : best[i];
        }
    }
}

/* Add the covariances of four neighbours, from k on, for samples that share the slowness s. It is a running sum. */
INLINE void of_run(const Job *job, len s, len k, len start, len stop, const int cplx, float *work)
{
    const int parts = cplx ? 6 : 3, demean = job->flags & DEMEAN && !cplx;
    len ns = job->ns, h = job->n / 2, lo = MAX(start - h, 0), hi = lo;
    const float *lane[4];
    quad total[9] = {{0}}, origin[6] = {{0}}, v[6], t[9], used = {0};
    for (int l = 0; l < 4; l++) {
        used[l] = k + l < job->count, lane[l] = work + (used[l] ? l : 0) * parts * ns;
        for (int p = 0; p < parts && used[l]; p++)
            SHIFTED(s, k + l, p, lo, MIN(stop + h, ns), work + (l * parts + p) * ns);
    }
#define AT(p, j) (quad){lane[0][(p) * ns + (j)], lane[1][(p) * ns + (j)], lane[2][(p) * ns + (j)], lane[3][(p) * ns + (j)]}
#define COUNT_IN(j, sign) { UNROLLED for (int p = 0; p < parts; p++) v[p] = AT(p, j) - origin[p]; TERMS(t, v); NINE total[r] sign t[r]; }
    for (int p = 0; p < 3 && demean; p++)
        origin[p] = AT(p, start);
    for (len i = start; i < stop; i++) {
        for (; hi <= MIN(i + h, ns - 1); hi++)
            COUNT_IN(hi, +=)
        for (; lo < i - h; lo++)
            COUNT_IN(lo, -=)
        quad share = used * (1.0 / (hi - lo));
        NINE t[r] = total[r] * share;
        if (demean)
            REMOVE_MEANS(t);
        UNROLLED for (int r = 0; r < parts + 3; r++)
            ((double *)job->out.buf)[r * ns + i] += t[r][0] + t[r][1] + (t[r][2] + t[r][3]);
    }
}

INLINE void beam(const Job *job, const int cplx)
{
    len ns = job->ns, h = job->n / 2, stretch = stretch_of(job), pitch = pitch_of(stretch);
    double *slowness = (double *)job->out.buf + (cplx ? 9 : 6) * ns, *semblance = slowness + ns;
    float *best = (float *)(job->scratch + pitch + h), *work = best + 2 * ns;
    int32_t *winner = (int32_t *)(best + ns);
    Lanes lanes = make_lanes(ns, job->n, stretch, 0, job->scratch + rows_of(job) * pitch + h);
    memset(best, 0, 2 * ns * sizeof(float));
    scan(job, &lanes, cplx ? 6 : 3, (float *)job->scratch + h, work, best, winner);
    for (len start = 0, stop; start < ns; start = stop) {
        for (stop = start; stop < ns && winner[stop] == winner[start] && stop < start + TILE; stop++)
            slowness[stop] = winner[start] ? ((double *)job->table.buf)[winner[start]] : 0, semblance[stop] = best[stop];
        for (len k = 0; k < job->count && winner[start]; k += 4)
            of_run(job, winner[start] - 1, k, start, stop, cplx, work);
    }
}
