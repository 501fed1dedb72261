#!/usr/bin/env bash
# A first look at ObsPy's example record, a local earthquake. Usage: first.sh [FOLDER]
[ -n "${BASH_VERSION:-}" ] || exec bash "$0" "$@"
set -euo pipefail
mkdir -p "${1:-out}"
cd "${1:-out}"

python -W ignore -c "import obspy; obspy.read().write('quake.mseed', format='MSEED')"
supolcat quake.mseed | supolprep f=0.5,1,20,25 >quake.su
supolfilt <quake.su wl=0.15 >linear.su
supoldir <quake.su wl=0.15 dip=0,30 taper=10 >level.su

view="tmin=4.3 tmax=7 marks=P:4.7,S:5.65"
supolplot quake.su linear.su level.su $view title="A local earthquake, filtered by its polarisation" \
    labels="before,after supolfilt: linear motion,after supoldir: linear and near horizontal" >before-after.png
supolattr <quake.su attr=lin,incidence,baz wl=0.15 | supolplot quake.su - $view labels=BW.RJOB, type=curve \
    attr=lin,incidence,baz >attributes.png
suhodo <quake.su tmin=4.68 tmax=4.77 title="The P wave's first cycle" >hodogram.png
suhodo <quake.su tmin=4.68 tmax=4.77 title="A local earthquake: drag the window" format=html >hodogram.html
suhodo <quake.su tmin=4.68 tmax=4.77 format=text

echo "In $PWD:"
echo "  before-after.png  the record before and after two filters, with P and S marked"
echo "  attributes.png    how linear the motion is, and along what"
echo "  hodogram.png      the P wave's path"
echo "  hodogram.html     open it in a browser, and drag the window from P to S"
