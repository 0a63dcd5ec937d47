<?xml version="1.0" encoding="utf-8"?>
<nta>
	<declaration>// A level crossing whose gate may come down too slowly.
// @check -D LOWERING=15 --invariant 'Train.Inside imply Gate.Closed'

// The longest time that the gate takes.
const int LOWERING = 25;
chan approach, leave;</declaration>
	<template>
		<name>Train</name>
		<declaration>clock x;</declaration>
		<location id="id0" x="0" y="0">
			<name x="-12" y="-34">Far</name>
		</location>
		<location id="id1" x="204" y="0">
			<name x="190" y="-34">Near</name>
			<label kind="invariant" x="221" y="-8">x &lt;= 30</label>
		</location>
		<location id="id2" x="102" y="136">
			<name x="85" y="153">Inside</name>
			<label kind="invariant" x="85" y="170">x &lt;= 45</label>
		</location>
		<init ref="id0"/>
		<transition>
			<source ref="id0"/>
			<target ref="id1"/>
			<label kind="synchronisation" x="68" y="-17">approach!</label>
			<label kind="assignment" x="68" y="0">x = 0</label>
		</transition>
		<transition>
			<source ref="id1"/>
			<target ref="id2"/>
			<label kind="guard" x="161" y="68">x &gt;= 20</label>
		</transition>
		<transition>
			<source ref="id2"/>
			<target ref="id0"/>
			<label kind="synchronisation" x="0" y="68">leave!</label>
		</transition>
	</template>
	<template>
		<name>Gate</name>
		<declaration>clock y;</declaration>
		<location id="id3" x="0" y="0">
			<name x="-17" y="-34">Open</name>
		</location>
		<location id="id4" x="204" y="0">
			<name x="178" y="-34">Lowering</name>
			<label kind="invariant" x="221" y="-8">y &lt;= LOWERING</label>
		</location>
		<location id="id5" x="102" y="136">
			<name x="85" y="153">Closed</name>
		</location>
		<init ref="id3"/>
		<transition>
			<source ref="id3"/>
			<target ref="id4"/>
			<label kind="synchronisation" x="68" y="-17">approach?</label>
			<label kind="assignment" x="68" y="0">y = 0</label>
		</transition>
		<transition>
			<source ref="id4"/>
			<target ref="id5"/>
			<label kind="guard" x="161" y="68">y &gt;= 10</label>
		</transition>
		<transition>
			<source ref="id5"/>
			<target ref="id3"/>
			<label kind="synchronisation" x="0" y="68">leave?</label>
		</transition>
	</template>
	<system>system Train, Gate;</system>
	<queries>
		<query>
			<formula>A[] Train.Inside imply Gate.Closed</formula>
			<comment>The gate is down whenever the train crosses.</comment>
		</query>
		<query>
			<formula>Gate.Lowering --&gt; Gate.Open</formula>
			<comment>The road is never blocked for ever.</comment>
		</query>
	</queries>
</nta>
