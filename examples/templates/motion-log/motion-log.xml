<?xml version="1.0" encoding="UTF-8"?>
<eventmgr version="0100">
  <maxprocess>1</maxprocess>

  <motion condition="0"><status id="0">normal~trigger</status></motion>
  <di condition="1"><status id="0">normal~trigger</status></di>
  <di condition="2"><status id="0">trigger~normal</status></di>

  <event id="0">
    <description>Log the start of motion</description>
    <condition>c0</condition>
    <delay>{{ vars.motion_pause }}</delay>
    <trylater>1</trylater>
    <process>/usr/bin/logger -t motion -p notice "Motion at {{ camera.name }}"</process>
  </event>

  <event id="1">
    <description>Log that input 0 became active</description>
    <condition>c1</condition>
    <delay>0</delay>
    <trylater>1</trylater>
    <process>/usr/bin/logger -t input -p warning "Input 0 active at {{ camera.name }}"</process>
  </event>

  <event id="2">
    <description>Log that input 0 is back to normal</description>
    <condition>c2</condition>
    <delay>0</delay>
    <trylater>1</trylater>
    <process>/usr/bin/logger -t input -p info "Input 0 normal at {{ camera.name }}"</process>
  </event>
</eventmgr>
