/* The inner loops of supolar.methods and supolar.io, as a Python module.
 *
 * Each has a NumPy twin, which is its definition. The Python callers allocate every array, with the
 * right type and shape; nothing here is public. The loops are plain C, written so that the compiler
 * vectorises them. They are in loops.h.
 */
#include "job.h"

static void (*chosen)(const Job *) = work_portable;

static PyObject *run(PyObject *self, PyObject *args)
{
    Job job = {0};
    PyObject *in, *out, *extra, *table, *result = NULL;
    if (PyArg_ParseTuple(args, "innniOOOO", &job.op, &job.count, &job.ns, &job.n, &job.flags, &in, &out, &extra, &table) &&
        !PyObject_GetBuffer(in, &job.in, PyBUF_STRIDES) &&
        !PyObject_GetBuffer(out, &job.out, PyBUF_STRIDES | PyBUF_WRITABLE) &&
        !PyObject_GetBuffer(extra, &job.extra, PyBUF_STRIDES) && !PyObject_GetBuffer(table, &job.table, PyBUF_STRIDES)) {
        char *memory = malloc(scratch_size(&job) * sizeof(double) + 64);
        job.scratch = (double *)(memory + -(uintptr_t)memory % 64); /* on a cache line */
        if (memory) {
            Py_BEGIN_ALLOW_THREADS
            chosen(&job);
            Py_END_ALLOW_THREADS
        }
        result = memory ? Py_NewRef(Py_None) : PyErr_NoMemory();
        free(memory);
    }
    PyBuffer_Release(&job.in), PyBuffer_Release(&job.out), PyBuffer_Release(&job.extra), PyBuffer_Release(&job.table);
    return result;
}

static PyMethodDef functions[] = {{"run", run, METH_VARARGS, "Run one loop."}, {NULL, NULL, 0, NULL}};
static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, "_kernel", NULL, -1, functions};

PyMODINIT_FUNC PyInit__kernel(void)
{
    const char *name = "portable";
#ifdef __x86_64__
    const char *wish = getenv("SUPOLAR_KERNEL") ?: "";
    if (__builtin_cpu_supports("avx2") && strcmp(wish, name))
        chosen = work_avx2, name = "avx2";
    if (__builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw") &&
        strcmp(wish, name))
        chosen = work_avx512, name = "avx512";
#endif
    PyObject *module = PyModule_Create(&definition);
    if (module && (PyModule_AddStringConstant(module, "ISA", name) < 0 || PyModule_AddIntConstant(module, "OPS", OPS) < 0))
        Py_CLEAR(module);
    return module;
}
