#!/bin/sh
CONF=/mnt/flash/time-lapse/snapshot.conf
PICTURES=/mnt/ramdisk/time-lapse

mkdir -p "$PICTURES"
/usr/bin/event_media_snapshot trigger "$CONF"
/usr/bin/event_media_snapshot wait "$CONF"
/usr/bin/ftpmput -t 30 -P {{ vars.ftp_port }} -u {{ vars.ftp_user }} -p {{ vars.ftp_password }} \
  {{ vars.ftp_host }} {{ vars.lapse_folder }} "$PICTURES"
sent=$?

# Sent or not: the camera takes no new picture until the folder is gone.
rm -rf "$PICTURES"
[ "$sent" -eq 0 ] || /usr/bin/logger -t time-lapse -p error "The upload to {{ vars.ftp_host }} failed"
exit "$sent"
