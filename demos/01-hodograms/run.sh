#!/bin/sh
# Hodograms and wave types. Usage: run.sh [FOLDER]
set -eu
mkdir -p "${1:-out/01-hodograms}"
cd "${1:-out/01-hodograms}"

# One station for each wave: P and SV on a ray 30 degrees from the vertical, then a Rayleigh wave.
supolsynth stations=1 angle=60 noise=0.02 band=5,80 >waves.su
supolsynth stations=1 angle=150 noise=0.02 band=5,80 >>waves.su
supolsynth stations=1 angle=90 ellip=-0.7 noise=0.02 band=5,80 >>waves.su

suhodo <waves.su tmin=0.22 tmax=0.28 plane=zx title="P, SV and Rayleigh waves" >hodograms.png
suhodo <waves.su tmin=0.22 tmax=0.28 plane=zx method=complex format=table | cut -d, -f1,11,19,20
echo "The figures are in $PWD"
