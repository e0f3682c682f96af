#!/usr/bin/env bash
# Makes a map in strips as a Slurm job array, submits the strips that failed again, and joins them.
#
#   slurm-map.sh MODEL OUT STRIPS [options of geostat predict]
#   JOB_OPTIONS='--cpus-per-task 8 --time 30' slurm-map.sh rice.geostat map.tif 64 --cell 0.1 --neighbours 30
#
# OUT is a .tif, which needs GDAL to join, or a .csv. Run it in a folder that the nodes share, with geostat on the PATH.
# The strips wait in OUT.strips, so the same command carries on after an interruption.
set -euo pipefail
fail() { echo "slurm-map: $*" >&2; exit 2; }

[[ $# -ge 3 && $3 =~ ^[1-9][0-9]*$ ]] || fail "usage: slurm-map.sh MODEL OUT STRIPS [options of geostat predict]"
model=$1 out=$2 strips=$3 format=${2##*.} folder=$2.strips tries=3
shift 3
[ -f "$model" ] || fail "there is no model $model."
case $format in
  tif) tools=(geostat sbatch scontrol gdalinfo gdalbuildvrt gdal_translate) ;;
  csv) tools=(geostat sbatch scontrol) ;;
  *) fail "$out must end in .tif or .csv." ;;
esac
for tool in "${tools[@]}"; do command -v "$tool" >/dev/null || fail "$tool is not on the PATH."; done

# The strips are numbered from 1, and an array's greatest index is one less than MaxArraySize.
size=$(scontrol show config | sed -n 's/^MaxArraySize *= *//p') || fail "scontrol cannot read the cluster's configuration."
[[ -z $size ]] || ((strips < size)) || fail "$strips strips are too many: MaxArraySize is $size, which allows $((size > 0 ? size - 1 : 0)). Ask for fewer."

# The task names the model's checksum, so that strips of another model or other options are never joined to these.
task="#!/usr/bin/env bash
# model: $(cksum <"$model")
exec $(printf '%q ' geostat predict "$model" "$@") --threads \${SLURM_CPUS_PER_TASK:-1} \\
  --tile \$SLURM_ARRAY_TASK_ID/$strips --out $(printf %q "$folder")/\$SLURM_ARRAY_TASK_ID.$format"
mkdir -p "$folder"
[[ ! -f $folder/task.sh || $(<"$folder/task.sh") == "$task" ]] || fail "$folder has the strips of another map. Remove it."
echo "$task" >"$folder/task.sh"

# geostat writes a file whole or not at all, so a strip that exists is done.
missing() { for strip in $(seq "$strips"); do [ -f "$folder/$strip.$format" ] || echo "$strip"; done | paste -sd, -; }

read -ra options <<<"${JOB_OPTIONS:-}"
for try in $(seq $tries); do
  left=$(missing)
  [ -n "$left" ] || break
  echo "Try $try: strips $left"
  # sbatch fails if any task does. The files tell which.
  sbatch --wait --job-name geostat --array "$left" --output "$folder/%a.log" "${options[@]}" "$folder/task.sh" || true
done
left=$(missing)
if [ -n "$left" ]; then
  cat "$folder/${left%%,*}.log" >&2 || true
  fail "strips $left failed $tries times. Their logs are in $folder."
fi

files=()
for strip in $(seq "$strips"); do files+=("$folder/$strip.$format"); done
if [ "$format" = csv ]; then
  awk 'NR == 1 || FNR > 1' "${files[@]}" >"$folder/joined.csv"
else
  gdalbuildvrt -q -overwrite "$folder/joined.vrt" "${files[@]}"
  # gdalbuildvrt drops the names of the bands.
  band=0
  gdalinfo "${files[0]}" | sed -n 's/^  Description = //p' | while read -r name; do
    sed -i "/<VRTRasterBand .*band=\"$((++band))\"/a <Description>$name</Description>" "$folder/joined.vrt"
  done
  gdal_translate -q -co COMPRESS=DEFLATE -co BIGTIFF=IF_SAFER "$folder/joined.vrt" "$folder/joined.tif"
fi
mv "$folder/joined.$format" "$out"
sort -u "$folder"/*.log | grep '^Warning' >&2 || true
rm -r "$folder"
echo "Wrote $out."
