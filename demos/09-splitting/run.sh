#!/bin/sh
# Shear-wave splitting. Usage: run.sh [FOLDER]
set -eu
mkdir -p "${1:-out/09-splitting}"
cd "${1:-out/09-splitting}"

# The fast direction is 30 degrees and the delay 12 ms. The second source lies along the fast axis.
supolsynth model=split fast=30 delay=0.012 source=75,30 noise=0.03 band=5,80 >split.su
supolsplit <split.su tmin=0.2 tmax=0.32 | cut -d, -f1,7-12
supolsplit <split.su tmin=0.2 tmax=0.32 station=1 out=splitting.png

# Four components, with a fast direction that turns along the line.
supolsynth model=split sources=2 fast=0,20,40,60,80,100,120,140,160 noise=0.01 band=5,80 >four.su
supolsplit <four.su srckey=ep tmin=0.2 tmax=0.32 | cut -d, -f1,8-13
supolsplit <four.su srckey=ep tmin=0.2 tmax=0.32 format=split |
    supolplot order=xy tmin=0.2 tmax=0.32 title="Fast waves on x, slow waves on y" >principal.png
supolplot <split.su type=phase station=1 tmin=0.2 tmax=0.32 >phase.png
echo "The figures are in $PWD"
