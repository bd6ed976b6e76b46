<?xml version="1.0" encoding="UTF-8"?>
<eventmgr version="0100">
  <maxprocess>1</maxprocess>

  <di condition="0"><status id="{{ vars.input }}">normal~trigger</status></di>
  <motion condition="1"><status id="{{ vars.motion_window }}">trigger</status></motion>

  <!-- It runs once, and again when this file changes. That is why the description names the settings. -->
  <event id="0">
    <description>Start pictures from stream {{ vars.snapshot_stream }} and clips of {{ vars.clip_seconds }} s for {{ camera.name }}</description>
    <priority>200</priority>
    <delay>-1</delay>
    <process>/mnt/flash/media-ftp/start.sh</process>
  </event>

  <!-- There is one output folder, so a second upload waits for the first. -->
  <event id="1">
    <description>Send pictures and a clip when the input becomes active during motion</description>
    <condition>c0 and c1</condition>
    <priority>100</priority>
    <delay>{{ vars.clip_seconds }}</delay>
    <trylater>1</trylater>
    <process>/mnt/flash/media-ftp/send.sh</process>
  </event>
</eventmgr>
