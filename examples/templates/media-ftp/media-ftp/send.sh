#!/bin/sh
HERE=/mnt/flash/media-ftp
PICTURES=/mnt/ramdisk/media-ftp-pictures
CLIP=/mnt/ramdisk/media-ftp-clip

mkdir -p "$PICTURES" "$CLIP"
/usr/bin/event_media_snapshot trigger "$HERE/snapshot.conf"
/usr/bin/event_media_clip write "$HERE/clip.conf"
/usr/bin/event_media_snapshot wait "$HERE/snapshot.conf"
/usr/bin/event_media_clip wait "$HERE/clip.conf"

failed=0
for folder in "$PICTURES" "$CLIP"; do
  /usr/bin/ftpmput -t 30 -P {{ vars.ftp_port }} -u {{ vars.ftp_user }} -p {{ vars.ftp_password }} \
    {{ vars.ftp_host }} {{ vars.ftp_folder }} "$folder" || failed=1
done

# Sent or not: the camera takes no new pictures until their folder is gone.
rm -rf "$PICTURES" "$CLIP"
[ "$failed" -eq 0 ] || /usr/bin/logger -t media-ftp -p error "The upload to {{ vars.ftp_host }} failed"
exit "$failed"
