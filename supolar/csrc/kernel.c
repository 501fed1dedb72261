/* The inner loops of supolar.methods and supolar.io.
 *
 * Each has a NumPy twin, which is its definition. The Python callers allocate every array, with the
 * right type and shape; nothing here is public. The loops are plain C, written so that the compiler
 * vectorises them, and are compiled twice on x86-64: for any processor, and for AVX2.
 */
#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <math.h>
#include <stdint.h>

#define INLINE static inline __attribute__((always_inline))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
/* `cplx` is a constant wherever it appears, so the real code carries no imaginary terms. */
#define IM(x) (cplx ? (x) : 0)
#define TILE 128 /* samples worked on at a time, to stay in the first-level cache */
#define UNROLLED _Pragma("GCC unroll 9")
#ifdef __clang__
#define INDEPENDENT _Pragma("clang loop vectorize(assume_safety)")
#else
#define INDEPENDENT _Pragma("GCC ivdep")
#endif

typedef Py_ssize_t len;

#include "aspect.h"
#include "eigen.h"
#include "pointwise.h"
#include "sums.h"

/* In the order of supolar.native.Op. */
enum { ANALYSE, COVARIANCE, TAPERED, EIGEN, MEAN, ASPECT_START, ASPECT_SUMS, ANGLE, IBM };
enum { DEMEAN = 1, COMPLEX = 2 };

typedef struct {
    int op, flags;
    len count, ns, n; /* stations or rows; samples in each; the window's length */
    void *in, *out, *extra;
    double *scratch;
} Job;

/* Nine rows of scratch, spaced so that they do not compete for cache lines. */
#define PITCH(ns) (((ns) / 512 + 1) * 512 + 56)

INLINE void station(const Job *job, len k, const int cplx)
{
    len ns = job->ns, rows = cplx ? 9 : 6, pitch = PITCH(ns);
    int demean = job->flags & DEMEAN;
    if (job->op == EIGEN) {
        eigen((double *)job->in + k * rows * ns, ns, ns, cplx, (float *)job->out + k * rows * ns);
        return;
    }
    const float *data = (float *)job->in + k * (cplx ? 6 : 3) * ns;
    if (job->op == TAPERED)
        tapered(data, ns, job->n, job->extra, demean, cplx, job->scratch, pitch);
    else
        boxcar(data, ns, job->n, demean, cplx, job->scratch, pitch);
    if (job->op == ANALYSE)
        eigen(job->scratch, pitch, ns, cplx, (float *)job->out + k * rows * ns);
    else
        for (len r = 0; r < rows; r++)
            memcpy((double *)job->out + (k * rows + r) * ns, job->scratch + r * pitch, ns * sizeof(double));
}

INLINE void work(const Job *job)
{
    len ns = job->ns, n = job->n;
    float *in = job->in, *out = job->out, *extra = job->extra;
    for (len k = 0; k < job->count; k++)
        switch (job->op) {
        case MEAN:
            window_mean(in + k * ns, ns, n, job->scratch, out + k * ns);
            break;
        case ASPECT_START:
            aspect_start(in + k * 3 * ns, ns, n, (float *)job->scratch, out + k * 3 * ns);
            break;
        case ASPECT_SUMS:
            aspect_sums(in + k * 3 * ns, ns, n, extra + k * 4 * ns, out + k * 6 * ns);
            break;
        case ANGLE:
            angle(in + k * ns, extra + k * ns, ns, (float)n, out + k * ns);
            break;
        case IBM:
            from_ibm((uint32_t *)in + k * ns, ns, job->flags, out + k * ns);
            break;
        default:
            if (job->flags & COMPLEX)
                station(job, k, 1);
            else
                station(job, k, 0);
        }
}

static void work_portable(const Job *job) { work(job); }
static void (*chosen)(const Job *) = work_portable;
#ifdef __x86_64__
__attribute__((target("avx2"))) static void work_avx2(const Job *job) { work(job); }
#endif

static PyObject *run(PyObject *self, PyObject *args)
{
    Job job;
    Py_buffer in, out, extra;
    if (!PyArg_ParseTuple(args, "innniy*w*y*", &job.op, &job.count, &job.ns, &job.n, &job.flags, &in, &out, &extra))
        return NULL;
    job.in = in.buf, job.out = out.buf, job.extra = extra.buf;
    job.scratch = malloc((job.op < ANGLE ? 9 * PITCH(job.ns) : 1) * sizeof(double));
    int ok = job.scratch != NULL;
    if (ok) {
        Py_BEGIN_ALLOW_THREADS
        chosen(&job);
        Py_END_ALLOW_THREADS
    }
    free(job.scratch);
    PyBuffer_Release(&in), PyBuffer_Release(&out), PyBuffer_Release(&extra);
    return ok ? Py_NewRef(Py_None) : PyErr_NoMemory();
}

static PyMethodDef functions[] = {{"run", run, METH_VARARGS, "Run one loop."}, {NULL, NULL, 0, NULL}};
static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, "_kernel", NULL, -1, functions};

PyMODINIT_FUNC PyInit__kernel(void)
{
#ifdef __x86_64__
    const char *wish = getenv("SUPOLAR_KERNEL");
    if (__builtin_cpu_supports("avx2") && !(wish && !strcmp(wish, "portable")))
        chosen = work_avx2;
#endif
    PyObject *module = PyModule_Create(&definition);
    if (module && PyModule_AddStringConstant(module, "ISA", chosen == work_portable ? "portable" : "avx2") < 0)
        Py_CLEAR(module);
    return module;
}
