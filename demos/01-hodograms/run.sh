#!/usr/bin/env bash
# Hodograms and wave types. Usage: run.sh [FOLDER]
. "$(dirname "$0")/../start.sh"

# One station for each wave: P and SV on a ray 30 degrees from the vertical, then a Rayleigh wave.
supolsynth stations=1 angle=60 noise=0.02 band=5,80 >waves.su
supolsynth stations=1 angle=150 noise=0.02 band=5,80 seed=2 >>waves.su
supolsynth stations=1 angle=90 ellip=-0.7 noise=0.02 band=5,80 seed=3 >>waves.su

suhodo <waves.su tmin=0.22 tmax=0.28 plane=zx title="1: P wave.  2: SV wave.  3: Rayleigh wave." >hodograms.png
suhodo <waves.su tmin=0.22 tmax=0.28 plane=zx format=html >hodograms.html
suhodo <waves.su tmin=0.22 tmax=0.28 plane=zx format=table | columns station lin angle
suhodo <waves.su tmin=0.22 tmax=0.28 plane=zx format=table method=complex | columns station lin angle ellip sense
