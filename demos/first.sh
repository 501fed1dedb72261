#!/bin/sh
# The four main programs on ObsPy's example record, a local earthquake. Usage: first.sh [FOLDER]
set -eu
mkdir -p "${1:-out}"
cd "${1:-out}"

python -c "import obspy; obspy.read().filter('highpass', freq=1).write('quake.mseed', format='MSEED')" 2>/dev/null
supolcat quake.mseed >quake.su

suhodo <quake.su tmin=4.68 tmax=4.77 title="The P wave's first cycle" >hodogram.png
suhodo <quake.su tmin=4.68 tmax=4.77 format=text
supolattr <quake.su attr=lin,dip,azimuth wl=0.15 | supolplot attr=lin,dip,azimuth tmin=4 tmax=8 >attributes.png
supolfilt <quake.su wl=0.15 | supolplot tmin=4 tmax=8 title="Linear motion" >linear.png
supoldir <quake.su wl=0.15 dip=50,90 taper=15 | supolplot tmin=4 tmax=8 title="Steep linear motion" >steep.png
echo "The figures are in $PWD"
