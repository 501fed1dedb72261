#!/bin/sh
# A flow through Seismic Unix. Usage: run.sh [FOLDER]
set -eu
for program in suplane susort sufilter suwind sustolt; do
    command -v $program >/dev/null || { echo "This lab needs Seismic Unix's $program on PATH." >&2; exit 0; }
done
mkdir -p "${1:-out/10-seismic-unix}"
cd "${1:-out/10-seismic-unix}"

# SU reads one byte order, which depends on how it was built. Write the one that it writes.
if suplane | supolcat info=1 | grep -q big-endian; then SUPOLAR_ENDIAN=big; else SUPOLAR_ENDIAN=little; fi
export SUPOLAR_ENDIAN

supolsynth model=dome noise=0.1 | sufilter f=10,20,110,150 >filtered.su
susort <filtered.su cdp offset | supolstack vnmo=2000 | supoldir angles=105,115 taper=5 wl=0.03 |
    suwind key=trid min=12 max=12 >dome.su
sustolt <dome.su cdpmin=2 cdpmax=100 dxcdp=10 vmig=2000 tmig=0 >migrated.su
cat dome.su migrated.su | supolplot type=image tmin=0.38 tmax=0.54 title="The dome's z, then migrated" >migrated.png
echo "The figures are in $PWD"
