#!/usr/bin/env bash
# Shear-wave splitting. Usage: run.sh [FOLDER]
. "$(dirname "$0")/../start.sh"

# The fast direction is 30 degrees and the delay 12 ms. Station 2's wave is polarised along the fast axis.
supolsynth model=split fast=30 delay=0.012 source=75,30 noise=0.03 band=5,80 >split.su
supolsplit <split.su tmin=0.2 tmax=0.32 | columns station fast fast_error delay quality null
supolsplit <split.su tmin=0.2 tmax=0.32 station=1 out=splitting.png
