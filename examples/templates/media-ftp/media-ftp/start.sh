#!/bin/sh
HERE=/mnt/flash/media-ftp

# A running instance keeps its old settings until it is stopped.
/usr/bin/event_media_snapshot stop "$HERE/snapshot.conf"
/usr/bin/event_media_clip stop event "$HERE/clip.conf"

/usr/bin/event_media_snapshot start "$HERE/snapshot.conf"
/usr/bin/event_media_clip start event "$HERE/clip.conf"
/usr/bin/setup_video start {{ vars.snapshot_stream }} 0 1
/usr/bin/setup_video start 1 1 0
