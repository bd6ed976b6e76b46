<?xml version="1.0" encoding="UTF-8"?>
<eventmgr version="0100">
  <maxprocess>1</maxprocess>

  <schedule id="0">
    <duration>
      <weekday>{{ vars.open_days }}</weekday>
      <time>{{ vars.opens_at }}-{{ vars.closes_at }}</time>
    </duration>
  </schedule>

  <motion condition="0"><status id="{{ vars.motion_window }}">trigger</status></motion>
  <di condition="1"><status id="{{ vars.input }}">trigger</status></di>

  <!-- "!" turns the opening hours round, which covers nights and closed days alike. -->
  <event id="0">
    <description>Raise the alarm outside opening hours</description>
    <scheduleno>!0</scheduleno>
    <condition>c0 or c1</condition>
    <delay>{{ vars.alarm_seconds | plus: 5 }}</delay>
    <trylater>0</trylater>
    <process>/usr/bin/logger -t alarm -p alert "After-hours alarm at {{ camera.name }}"</process>
    <process>/usr/bin/event_do {{ vars.alarm_output }} {{ vars.alarm_seconds }}</process>
  </event>
</eventmgr>
