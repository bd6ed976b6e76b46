<?xml version="1.0" encoding="UTF-8"?>
<eventmgr version="0100">
  <maxprocess>1</maxprocess>

  <motion condition="0"><status id="{{ vars.motion_window }}">normal~trigger</status></motion>

  <event id="0">
    <description>Report motion over HTTP</description>
    <condition>c0</condition>
    <delay>{{ vars.notify_pause }}</delay>
    <trylater>0</trylater>
    <process>/mnt/flash/motion-http/post.sh</process>
  </event>
</eventmgr>
