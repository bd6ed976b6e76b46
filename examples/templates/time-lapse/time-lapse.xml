<?xml version="1.0" encoding="UTF-8"?>
<eventmgr version="0100">
  <maxprocess>1</maxprocess>

  <schedule id="0">
    <duration><time>{{ vars.lapse_from }}-{{ vars.lapse_until }}</time></duration>
  </schedule>

  <!-- It runs once, and again when this file changes. That is why the description names the settings. -->
  <event id="0">
    <description>Start pictures from stream {{ vars.snapshot_stream }} for {{ camera.name }}</description>
    <priority>200</priority>
    <delay>-1</delay>
    <process>/usr/bin/event_media_snapshot stop /mnt/flash/time-lapse/snapshot.conf</process>
    <process>/usr/bin/event_media_snapshot start /mnt/flash/time-lapse/snapshot.conf</process>
    <process>/usr/bin/setup_video start {{ vars.snapshot_stream }} 0 1</process>
  </event>

  <!-- An event without a condition fires whenever its delay has passed. -->
  <event id="1">
    <description>Send the next picture</description>
    <scheduleno>0</scheduleno>
    <priority>100</priority>
    <delay>{{ vars.lapse_seconds }}</delay>
    <trylater>1</trylater>
    <process>/mnt/flash/time-lapse/send.sh</process>
  </event>
</eventmgr>
