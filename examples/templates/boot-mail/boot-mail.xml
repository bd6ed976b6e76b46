<?xml version="1.0" encoding="UTF-8"?>
<eventmgr version="0100">
  <maxprocess>1</maxprocess>

  <boot condition="0"><status id="0">trigger</status></boot>

  <!-- It runs once, and again when this file changes. That is why the description names the stream. -->
  <event id="0">
    <description>Start taking pictures from stream {{ vars.snapshot_stream }}</description>
    <priority>200</priority>
    <delay>-1</delay>
    <process>/usr/bin/event_media_snapshot stop /mnt/flash/boot-mail/snapshot.conf</process>
    <process>/usr/bin/event_media_snapshot start /mnt/flash/boot-mail/snapshot.conf</process>
    <process>/usr/bin/setup_video start {{ vars.snapshot_stream }} 0 1</process>
  </event>

  <!-- With one slot and the lower priority, it waits for the set-up. -->
  <event id="1">
    <description>Mail a picture and the log after a start</description>
    <condition>c0</condition>
    <priority>100</priority>
    <delay>0</delay>
    <trylater>1</trylater>
    <process>/mnt/flash/boot-mail/send.sh</process>
  </event>
</eventmgr>
