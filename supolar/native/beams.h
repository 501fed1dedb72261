/* One station's best slowness at each sample, and its neighbours' covariance there. See supolar/methods/polarisation/beams.py. */

/* The neighbours are the job's stations, and `extra` has their taps for each slowness. `table` holds a scale, then
 * each slowness. The rows of `out` are the covariance, the slowness and the semblance. */
INLINE void beam(const Job *job, const int cplx)
{
    const int parts = cplx ? 6 : 3;
    len ns = job->ns, h = job->n / 2, count = job->count, pitch = pitch_of(ns, job->n);
    const double *given = job->table.buf;
    double *out = job->out.buf, *slowness = out + (parts + 3) * ns, *semblance = slowness + ns;
    float *part = (float *)job->scratch + h, *restrict one = (float *)(job->scratch + pitch + h), *restrict sum = one + 6 * ns;
    float *restrict together = sum + ns, *restrict apart = together + ns, *restrict best = apart + ns, scale = given[0];
    int32_t *restrict winner = (int32_t *)(best + ns);
    Lanes lanes = make_lanes(ns, job->n, job->scratch + 9 * pitch + h);
    memset(best, 0, 2 * ns * sizeof(float));
#define SHIFTED(s, k, p, first, stop) \
    shift((float *)row(&job->in, k) + (p) * ns, ns, (float *)row(&job->extra, s) + (k) * (TAPS + 1), first, stop, one + (p) * ns)
    for (int32_t s = 0; s < job->extra.shape[0]; s++) {
        memset(together, 0, 2 * ns * sizeof(float));
        for (int p = 0; p < parts; p++) {
            memset(sum, 0, ns * sizeof(float));
            for (len k = 0; k < count; k++) {
                SHIFTED(s, k, p, 0, ns);
                for (len i = 0; i < ns; i++) {
                    float value = scale * one[p * ns + i];
                    sum[i] += value, apart[i] += value * value;
                }
            }
            for (len i = 0; i < ns; i++)
                together[i] += sum[i] * sum[i];
        }
        window_mean(&lanes, together, part, sum), window_mean(&lanes, apart, part, together);
        for (len i = 0; i < ns; i++) {
            float found = sum[i] / MAX(count * together[i], 1e-45f);
            int better = found > best[i] * 1.000002f;
            winner[i] = better ? s + 1 : winner[i], best[i] = better ? found : best[i];
        }
    }
    /* The covariance is needed only at the best slowness. It is a running sum along each run of samples that share one. */
    for (len start = 0, stop; start < ns; start = stop) {
        for (stop = start; stop < ns && winner[stop] == winner[start] && stop < start + TILE; stop++)
            slowness[stop] = winner[start] ? given[winner[start]] : 0, semblance[stop] = best[stop];
        for (len k = 0; k < count && winner[start]; k++) {
            double total[9] = {0}, v[6], t[9], origin[6] = {0};
            len lo = MAX(start - h, 0), hi = lo;
            for (int p = 0; p < parts; p++) {
                SHIFTED(winner[start] - 1, k, p, lo, MIN(stop + h, ns));
                origin[p] = job->flags & DEMEAN && !cplx ? one[p * ns + start] : 0;
            }
#define COUNT_IN(j, sign) \
    { UNROLLED for (int p = 0; p < parts; p++) v[p] = one[p * ns + (j)] - origin[p]; TERMS(t, v); NINE total[r] += (sign) * t[r]; }
            for (len i = start; i < stop; i++) {
                for (; hi <= MIN(i + h, ns - 1); hi++)
                    COUNT_IN(hi, 1)
                for (; lo < i - h; lo++)
                    COUNT_IN(lo, -1)
                double share = 1.0 / (hi - lo);
                NINE t[r] = total[r] * share;
                if (job->flags & DEMEAN && !cplx)
                    REMOVE_MEANS(t);
                UNROLLED for (int r = 0; r < parts + 3; r++)
                    out[r * ns + i] += t[r];
            }
        }
    }
}
