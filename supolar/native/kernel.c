/* The inner loops of supolar.methods and supolar.io.
 *
 * Each has a NumPy twin, which is its definition. The Python callers allocate every array, with the
 * right type and shape; nothing here is public. The loops are plain C, written so that the compiler
 * vectorises them, and are compiled twice on x86-64: for any processor, and for AVX2.
 */
#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <stdint.h>
#include <tgmath.h>

#define INLINE static inline __attribute__((always_inline))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
/* `cplx` is a constant wherever it appears, so the real code carries no imaginary terms. */
#define IM(x) (cplx ? (x) : 0)
#define TILE 128 /* samples worked on at a time, to stay in the first-level cache */
#define UNROLLED _Pragma("GCC unroll 9")

typedef Py_ssize_t len;

#include "aspect.h"
#include "cholesky.h"
#include "eigen.h"
#include "pointwise.h"
#include "sums.h"

/* In the order of supolar.native.Op. */
enum { ANALYSE, COVARIANCE, TAPERED, EIGEN, MEAN, ASPECT_START, ASPECT_SUMS, ANGLE, IBM, SWAP, CHOLESKY };
#define IN_LANES(op) ((op) == ANALYSE || (op) == COVARIANCE || (op) == MEAN)
enum { DEMEAN = 1, COMPLEX = 2 };

typedef struct {
    int op, flags;
    len count, ns, n; /* stations or rows; samples in each; the window's length */
    Py_buffer in, out, extra; /* each station or row is contiguous; the steps between them may be any */
    double *scratch;
} Job;

INLINE void *row(const Py_buffer *array, len k) { return (char *)array->buf + k * array->strides[0]; }

/* Nine rows of scratch, spaced so that they do not compete for cache lines. */
#define PITCH(ns, n) ((4 * stretch_of(ns, n) / 512 + 1) * 512 + 56)

INLINE void covariances(const Job *job, const Lanes *lanes, const int cplx)
{
    len ns = job->ns, n = job->n, pitch = PITCH(ns, n);
    int demean = job->flags & DEMEAN;
    double *m = job->scratch + n / 2;
    for (len k = 0; k < job->count; k++) {
        void *in = row(&job->in, k), *out = row(&job->out, k);
        if (job->op == TAPERED)
            tapered(in, ns, n, job->extra.buf, demean, cplx, m, pitch);
        else if (job->op != EIGEN)
            boxcar(lanes, in, demean, cplx, m, pitch);
        if (job->op == ANALYSE || job->op == EIGEN)
            eigen(job->op == EIGEN ? in : m, job->op == EIGEN ? ns : pitch, ns, cplx, out);
        else
            for (len r = 0; r < (cplx ? 9 : 6); r++)
                memcpy((double *)out + r * ns, m + r * pitch, ns * sizeof(double));
    }
}

INLINE void work(const Job *job)
{
    len ns = job->ns, n = job->n;
    Lanes lanes = {0};
    if (IN_LANES(job->op))
        lanes = make_lanes(ns, n, job->scratch + 9 * PITCH(ns, n));
    if (job->op <= EIGEN && job->flags & COMPLEX)
        covariances(job, &lanes, 1);
    else if (job->op <= EIGEN)
        covariances(job, &lanes, 0);
    for (len k = 0; k < job->count; k++) {
        void *in = row(&job->in, k), *out = row(&job->out, k);
        switch (job->op) {
        case CHOLESKY:
            cholesky(row(&job->extra, k), in, job->n, ns, job->flags, (Pair *)job->scratch, out);
            break;
        case MEAN:
            window_mean(&lanes, in, (float *)job->scratch + n / 2, out);
            break;
        case ASPECT_START:
            aspect_start(in, ns, n, (float *)job->scratch, out);
            break;
        case ASPECT_SUMS:
            aspect_sums(in, ns, n, row(&job->extra, k), out);
            break;
        case ANGLE:
            angle(in, row(&job->extra, k), ns, (float)n, out);
            break;
        case IBM:
            from_ibm(in, ns, job->flags, out);
            break;
        case SWAP:
            swap_bytes(in, ns, out);
        }
    }
}

static void work_portable(const Job *job) { work(job); }
static void (*chosen)(const Job *) = work_portable;
#ifdef __x86_64__
__attribute__((target("avx2"))) static void work_avx2(const Job *job) { work(job); }
#endif

static PyObject *run(PyObject *self, PyObject *args)
{
    Job job = {0};
    PyObject *in, *out, *extra, *result = NULL;
    if (PyArg_ParseTuple(args, "innniOOO", &job.op, &job.count, &job.ns, &job.n, &job.flags, &in, &out, &extra) &&
        !PyObject_GetBuffer(in, &job.in, PyBUF_STRIDES) &&
        !PyObject_GetBuffer(out, &job.out, PyBUF_STRIDES | PyBUF_WRITABLE) &&
        !PyObject_GetBuffer(extra, &job.extra, PyBUF_STRIDES)) {
        len size = IN_LANES(job.op) ? lanes_size(job.ns, job.n) : job.op < ANGLE ? job.n : 1;
        if (job.op == CHOLESKY)
            size = CHOLESKY_SCRATCH(job.ns) / sizeof(double);
        job.scratch = malloc((size + (job.op < ANGLE ? 9 * PITCH(job.ns, job.n) : 0)) * sizeof(double));
        if (job.scratch) {
            Py_BEGIN_ALLOW_THREADS
            chosen(&job);
            Py_END_ALLOW_THREADS
        }
        result = job.scratch ? Py_NewRef(Py_None) : PyErr_NoMemory();
        free(job.scratch);
    }
    PyBuffer_Release(&job.in), PyBuffer_Release(&job.out), PyBuffer_Release(&job.extra);
    return result;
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
