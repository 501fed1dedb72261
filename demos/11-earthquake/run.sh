#!/usr/bin/env bash
# A real earthquake. Usage: run.sh [FOLDER]
. "$(dirname "$0")/../start.sh"

python -W ignore -c "import obspy; obspy.read().write('quake.mseed', format='MSEED')"
supolcat quake.mseed | supolprep f=0.5,1,20,25 >quake.su
supolplot quake.su type=curve attr=lin,incidence,baz wl=0.1 tmin=4.4 tmax=6.4 marks=P:4.7,S:5.65 >quake.png
suhodo <quake.su tmin=4.68 tmax=4.77 format=html >quake.html

for window in "tmin=4.68 tmax=4.77" "tmin=5.62 tmax=5.72"; do
    suhodo <quake.su $window format=table | columns lin azimuth incidence incidence_error baz baz_error
done
