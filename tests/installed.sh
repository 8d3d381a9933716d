# The whole chain with nothing but an installed wavetool. Run by `make test-install`.
set -o pipefail
wavetool synth --system hs=2,tp=7,dir=270 --system hs=1,tp=15,dir=200,mu=9 --duration 1d -o motion.csv
wavetool estimate motion.csv --config rossi-long-welch -o spectra.nc
wavetool partition spectra.nc | wavetool track - | wavetool fit-events - -o events.nc
wavetool simulate-climate events.nc --years 2 -q -o climate.nc
printf 'period,0,180\n2,1,1\n10,20,20\n30,1,1\n' > rao.csv
wavetool fatigue climate.nc --rao rao.csv --heading 270 --plot damage.png
