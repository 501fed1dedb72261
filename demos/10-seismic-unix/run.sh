#!/usr/bin/env bash
# A flow through Seismic Unix. Usage: run.sh [FOLDER]
. "$(dirname "$0")/../start.sh"

for program in suplane susort sufilter suwind sustolt; do
    command -v $program >/dev/null || { echo "This lab needs Seismic Unix's $program on PATH." >&2; exit 1; }
done

# SU reads one byte order, which depends on how it was built. Write the one that it writes.
suplane | supolcat info=1 >su.txt
if grep -q big-endian su.txt; then export SUPOLAR_ENDIAN=big; else export SUPOLAR_ENDIAN=little; fi

supolsynth model=dome noise=0.1 | sufilter f=10,20,110,150 >filtered.su
susort <filtered.su cdp offset | supolstack vnmo=2000 >stack.su
supoldir <stack.su angles=105,115 taper=5 wl=0.03 | suwind key=trid min=12 max=12 >dome.su
sustolt <dome.su cdpmin=2 cdpmax=100 dxcdp=10 vmig=2000 tmig=0 >migrated.su
supolplot dome.su migrated.su type=image tmin=0.38 tmax=0.54 labels="the dome's z,migrated" >migrated.png
suhodo <stack.su station=47-53 tmin=0.415 tmax=0.44 format=table | summary angle
