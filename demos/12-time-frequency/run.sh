#!/usr/bin/env bash
# Time and frequency. Usage: run.sh [FOLDER]
. "$(dirname "$0")/../start.sh"

supolsynth model=groundroll stations=1 dx=120 noise=0.02 >station.su
supolplot station.su freqs=4,80,40 attr=amp,ellip tmax=1.4 >cells.png
suhodo <station.su tmin=0.57 tmax=0.63 method=complex format=table | columns ellip dip
supolattr <station.su freqs=10,40,2 attr=ellip,dip tmin=0.57 tmax=0.63 format=table | columns frequency ellip dip
