/* One station's misfit at trial delays and fast directions. See Trials in supolar/methods/splitting/search.py. */

#define FLOOR 1e-6
enum { BY_EIGEN, BY_TRANSVERSE, BY_XCORR };

/* Each of the nine factors at a place between the `known` delays, by a cubic through the four nearest. */
INLINE void factors_at(const double (*factors)[9], len known, double place, double *restrict f)
{
    len second = MAX(MIN((len)place, known - 3), 1);
    double u = place - second, sixth = u * (1.0 / 6), half = (u - 2) * 0.5;
    double w[4] = {-sixth * (u - 1) * (u - 2), half * (u * u - 1), -half * u * (u + 1), sixth * (u * u - 1)};
    factors += second - 1;
    NINE f[r] = w[0] * factors[0][r] + w[1] * factors[1][r] + (w[2] * factors[2][r] + w[3] * factors[3][r]);
}

/* `asked` has the cosine and sine of twice the radial, the places of the delays, and then the cosines and the sines of
 * twice the azimuths. `out` is (delay, azimuth), in either precision. */
APART void trials(const Job *job, const double (*factors)[9], const double *asked, char *out)
{
    len delays = job->out.shape[1], n = job->n;
    const double *c = asked + 2 + delays, *s = c + n;
    double *restrict along = job->scratch, *restrict across = along + n, f[9];
    for (len a = 0; a < n && job->flags == BY_TRANSVERSE; a++)
        along[a] = asked[0] * c[a] + asked[1] * s[a], across[a] = asked[1] * c[a] - asked[0] * s[a];
    for (len d = 0; d < delays; d++, out += n * job->out.itemsize) {
        double *restrict misfit = job->out.itemsize == sizeof(double) ? (double *)out : across + n;
        factors_at(factors, job->in.shape[1], asked[2 + d], f);
#define EACH_AZIMUTH(value) \
    for (len a = 0; a < n; a++) { \
        double total = f[0] + FLOOR * FLOOR + f[1] * c[a] + f[2] * s[a]; \
        double difference = f[3] + f[4] * c[a] + f[5] * s[a], shared = f[6] + f[7] * c[a] + f[8] * s[a]; \
        misfit[a] = value; \
    }
        if (job->flags == BY_XCORR)
            EACH_AZIMUTH(1 - shared * shared / MAX(total * total * 0.25 - difference * difference, FLOOR * FLOOR))
        else if (job->flags == BY_TRANSVERSE)
            EACH_AZIMUTH(MAX(0.5 + FLOOR - (difference * along[a] + shared * across[a]) / total, FLOOR))
        else
            EACH_AZIMUTH(MAX(0.5 + FLOOR - sqrt(difference * difference + shared * shared) / total, FLOOR))
        for (len a = 0; a < n && job->out.itemsize == sizeof(float); a++)
            ((float *)out)[a] = misfit[a];
    }
}
