#!/bin/sh
CONF=/mnt/flash/boot-mail/snapshot.conf
PICTURES=/mnt/ramdisk/boot-mail

mkdir -p "$PICTURES"
/usr/bin/event_media_snapshot trigger "$CONF"
/usr/bin/event_media_snapshot wait "$CONF"

/usr/bin/smtpclient -S {{ vars.smtp_host }} -P {{ vars.smtp_port }} -T 30 \
{%- if vars.smtp_user != "" %}
  -U {{ vars.smtp_user }} -p {{ vars.smtp_password }} \
{%- endif %}
  -s "Camera {{ camera.name }} has started" -f {{ vars.mail_from }} \
  -b /var/log/messages -M 2 -d "$PICTURES" {{ vars.mail_to }}
sent=$?

rm -rf "$PICTURES"
[ "$sent" -eq 0 ] || /usr/bin/logger -t boot-mail -p error "The mail could not be sent"
exit "$sent"
