#!/bin/sh
# Usage: fwlens-hook.sh SKETCH_FOLDER MAP LARGEST_SKETCH
# It runs where the sketch's fwlens.config.json is, and writes to standard error, which the builder never hides.

# A sweep runs the checks itself.
[ -z "$FWLENS_SWEEP" ] || exit 0
# The bootloader takes a part of the flash. Some boards do not say how much is left.
case "$3" in
  "" | *[!0-9]*) limit= ;;
  *) limit="--budget flash=$3" ;;
esac
cd "$1" && fwlens report "$2" --brief --track "$2.track" >&2 &&
  fwlens check "$2" --quiet --fail-on lto-folded $limit >&2
