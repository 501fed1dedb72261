"""Our Fourier transforms, with the kernel and without, against NumPy's in double precision."""

import numpy as np
import pytest
from helpers import noise

from supolar import native
from supolar.methods import fourier

SIZES = [2, 4, 6, 8, 10, 14, 30, 32, 64, 150, 540, 1350, 2048, 4096, 4374, 5400, 6250, 16384, 20480]


@pytest.fixture(autouse=True, params=["kernel", "numpy"])
def twin(request, monkeypatch):
    if request.param == "numpy":
        monkeypatch.setattr(native, "kernel", None)


def check(found, true):
    assert found.shape == true.shape
    assert found.real.dtype == np.float32
    np.testing.assert_allclose(found, true, atol=1e-6 * np.abs(true).max())


def complex_noise(*shape):
    return noise(*shape, 2, seed=1).view(np.complex64)[..., 0]


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("norm", ["backward", "ortho", "forward"])
def test_real_transforms_whole_and_in_part(size, norm):
    for ns, count in (size, size // 2 + 1), (max(size - 3, 1), size // 3 + 1):
        traces, spectra = noise(7, 3, ns), complex_noise(7, 3, count)
        true = np.fft.rfft(traces.astype(float), size, norm=norm)[..., :count]
        check(fourier.spectra_of(traces, size, norm, count), true)
        true = np.fft.irfft(spectra.astype(complex), size, norm=norm)[..., :ns]
        check(fourier.traces_of(spectra, size, norm, ns), true)


@pytest.mark.parametrize("size", SIZES)
def test_the_analytic_traces_of_a_band(size):
    band, first = complex_noise(17, size // 3 + 1), size // 5
    true = np.fft.ifft(np.pad(band.astype(complex), ((0, 0), (first, 0))), size, norm="forward")
    check(fourier.analytic_of(band, first, size, size - 1), true[:, :-1])


@pytest.mark.parametrize("size", SIZES)
def test_each_station_gets_its_own_response(size):
    traces, responses = noise(7, 6, size + 5)[:, ::2, : size - 1], complex_noise(7, size // 2 + 1)
    true = np.fft.irfft(np.fft.rfft(traces.astype(float), size) * responses[:, None], size)
    check(fourier.filtered(traces, responses, size), true[..., :-1])


def test_a_trace_does_not_depend_on_those_beside_it():
    traces = noise(21, 300)
    traces[3] = np.nan
    np.testing.assert_array_equal(fourier.spectra_of(traces, 360)[4:5], fourier.spectra_of(traces[4:5], 360))
