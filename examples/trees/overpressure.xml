<?xml version="1.0"?>
<!-- A safety function against overpressure: two of three sensors, a logic solver, and one of two valves. -->
<opsa-mef>
  <define-fault-tree name="Overpressure">
    <define-gate name="NoTrip">
      <or>
        <atleast min="2">
          <basic-event name="Sensor1"/>
          <basic-event name="Sensor2"/>
          <basic-event name="Sensor3"/>
        </atleast>
        <basic-event name="Logic"/>
        <gate name="NotClosed"/>
      </or>
    </define-gate>
    <define-gate name="NotClosed">
      <and>
        <basic-event name="ValveA"/>
        <or>
          <basic-event name="ValveB"/>
          <house-event name="Bypassed"/>
        </or>
      </and>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-house-event name="Bypassed"><constant value="false"/></define-house-event>
    <define-parameter name="interval" unit="hours"><float value="8760"/></define-parameter>
    <define-parameter name="sensor">
      <periodic-test>
        <float value="5e-7"/>
        <parameter name="interval"/>
        <parameter name="interval"/>
        <system-mission-time/>
      </periodic-test>
    </define-parameter>
    <define-parameter name="valve">
      <periodic-test>
        <float value="3e-6"/>
        <parameter name="interval"/>
        <parameter name="interval"/>
        <system-mission-time/>
      </periodic-test>
    </define-parameter>
    <define-basic-event name="Sensor1"><parameter name="sensor"/></define-basic-event>
    <define-basic-event name="Sensor2"><parameter name="sensor"/></define-basic-event>
    <define-basic-event name="Sensor3"><parameter name="sensor"/></define-basic-event>
    <define-basic-event name="ValveA"><parameter name="valve"/></define-basic-event>
    <define-basic-event name="ValveB"><parameter name="valve"/></define-basic-event>
    <define-basic-event name="Logic"><float value="1e-5"/></define-basic-event>
  </model-data>
</opsa-mef>
