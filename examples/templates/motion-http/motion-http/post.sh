#!/bin/sh
# Unlike -F, --form-string never takes a value for the name of a file.
/usr/bin/curl --silent --fail --max-time 20 --output /dev/null \
{%- if vars.notify_user != "" %}
  -u {{ vars.notify_user }}:{{ vars.notify_password }} \
{%- endif %}
{%- if vars.notify_with_log %}
  -F log=@/var/log/messages \
{%- endif %}
  --form-string camera={{ camera.name }} --form-string event=motion --form-string window={{ vars.motion_window }} \
  {{ vars.notify_url }}
sent=$?

[ "$sent" -eq 0 ] || /usr/bin/logger -t motion-http -p error "The post failed: curl ended with $sent"
exit "$sent"
