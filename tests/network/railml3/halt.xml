<?xml version="1.0" encoding="UTF-8"?>
<!-- west (1000 m, open) divides at P1 into main (400 m) and bay (300 m, drawn towards P1). -->
<railML xmlns="https://www.railml.org/schemas/3.2" version="3.2">
  <common id="co">
    <positioning>
      <linearPositioningSystems>
        <linearPositioningSystem id="km" units="Km"/>
      </linearPositioningSystems>
    </positioning>
  </common>
  <infrastructure id="is">
    <topology>
      <netElements>
        <netElement id="west" length="1000"/>
        <netElement id="main">
          <associatedPositioningSystem id="main_aps">
            <intrinsicCoordinate id="main_0" intrinsicCoord="0">
              <linearCoordinate positioningSystemRef="km" measure="7.4"/>
            </intrinsicCoordinate>
            <intrinsicCoordinate id="main_1" intrinsicCoord="1">
              <linearCoordinate positioningSystemRef="km" measure="7.0"/>
            </intrinsicCoordinate>
          </associatedPositioningSystem>
        </netElement>
        <netElement id="bay">
          <associatedPositioningSystem id="bay_aps">
            <intrinsicCoordinate id="bay_0" intrinsicCoord="0"><geometricCoordinate x="290" y="30"/></intrinsicCoordinate>
            <intrinsicCoordinate id="bay_2" intrinsicCoord="1"><geometricCoordinate x="0" y="0"/></intrinsicCoordinate>
            <intrinsicCoordinate id="bay_1" intrinsicCoord="0.5"><geometricCoordinate x="40" y="30"/></intrinsicCoordinate>
          </associatedPositioningSystem>
        </netElement>
        <netElement id="station">
          <elementCollectionUnordered id="parts"><elementPart ref="main"/><elementPart ref="bay"/></elementCollectionUnordered>
        </netElement>
        <netElement id="line"/>
      </netElements>
      <netRelations>
        <netRelation id="to_bay" positionOnA="1" positionOnB="1" navigability="Both"><elementA ref="bay"/><elementB ref="west"/></netRelation>
        <netRelation id="to_main" positionOnA="1" positionOnB="0" navigability="Both"><elementA ref="west"/><elementB ref="main"/></netRelation>
        <netRelation id="heels" positionOnA="0" positionOnB="1" navigability="None"><elementA ref="main"/><elementB ref="bay"/></netRelation>
        <netRelation id="macro" navigability="Both"><elementA ref="line"/><elementB ref="station"/></netRelation>
      </netRelations>
      <networks>
        <network id="net">
          <name name="Halt" language="en"/>
          <level id="l1" descriptionLevel="Micro"><networkResource ref="west"/><networkResource ref="main"/><networkResource ref="bay"/></level>
          <level id="l2" descriptionLevel="Macro"><networkResource ref="line"/><networkResource ref="station"/></level>
        </network>
      </networks>
    </topology>
    <geometry>
      <horizontalCurves>
        <horizontalCurve id="c1" curveType="arc" radius="-450">
          <linearLocation><associatedNetElement netElementRef="west" intrinsicCoordBegin="0.1" intrinsicCoordEnd="0.25"/></linearLocation>
        </horizontalCurve>
      </horizontalCurves>
      <gradientCurves>
        <gradientCurve id="g1" curveType="straight" gradient="12">
          <linearLocation>
            <associatedNetElement netElementRef="west" keepsOrientation="true" posBegin="800" posEnd="1000"/>
            <associatedNetElement netElementRef="bay" keepsOrientation="false" posBegin="300" posEnd="250"/>
          </linearLocation>
        </gradientCurve>
      </gradientCurves>
    </geometry>
    <functionalInfrastructure>
      <balises><balise id="b1"/><balise id="b2"/></balises>
      <borders>
        <border id="W" isOpenEnd="true"><spotLocation netElementRef="west" intrinsicCoord="0"/></border>
      </borders>
      <bufferStops>
        <bufferStop id="B1"><spotLocation netElementRef="main" intrinsicCoord="1"/></bufferStop>
        <bufferStop id="B2"><spotLocation netElementRef="bay" pos="20"/></bufferStop>
      </bufferStops>
      <derailersIS>
        <derailerIS id="D1"><spotLocation netElementRef="bay" pos="240"/></derailerIS>
      </derailersIS>
      <operationalPoints>
        <operationalPoint id="op"><name name="Alder"/><opEquipment><ownsPlatform ref="island"/></opEquipment></operationalPoint>
      </operationalPoints>
      <platforms>
        <platform id="island"><ownsPlatformEdge ref="e1"/></platform>
      </platforms>
      <platformEdges>
        <platformEdge id="e1">
          <linearLocation>
            <associatedNetElement netElementRef="main" posBegin="7050" posEnd="7200">
              <linearCoordinateBegin positioningSystemRef="km" measure="7.05"/>
              <linearCoordinateEnd positioningSystemRef="km" measure="7.2"/>
            </associatedNetElement>
          </linearLocation>
        </platformEdge>
        <platformEdge id="e2" belongsToPlatform="island">
          <linearLocation><associatedNetElement netElementRef="bay" posBegin="10" posEnd="140"/></linearLocation>
        </platformEdge>
      </platformEdges>
      <signalsIS>
        <signalIS id="s1"><name name="Home"/><spotLocation netElementRef="west" applicationDirection="normal" pos="900"/><isTrainMovementSignal/></signalIS>
        <signalIS id="s2"><spotLocation netElementRef="west" applicationDirection="normal" pos="200"/><isTrainMovementSignal/></signalIS>
        <signalIS id="s3"><spotLocation netElementRef="bay" applicationDirection="normal" intrinsicCoord="0.75"/><isTrainMovementSignal/></signalIS>
        <signalIS id="post">
          <spotLocation netElementRef="station" applicationDirection="both"/>
          <spotLocation netElementRef="main" applicationDirection="reverse"><linearCoordinate positioningSystemRef="km" measure="7.33"/></spotLocation>
        </signalIS>
        <signalIS id="s4" belongsToParent="post"><isTrainMovementSignal type="shunting"/></signalIS>
        <signalIS id="s5" belongsToParent="post"><isTrainMovementSignal type="main"/></signalIS>
        <signalIS id="s6"><spotLocation netElementRef="west" applicationDirection="both" pos="600"/><isSpeedSignal/></signalIS>
      </signalsIS>
      <speeds>
        <speedSection id="v1" maxSpeed="80"><linearLocation><associatedNetElement netElementRef="west" posBegin="100" posEnd="1000"/></linearLocation></speedSection>
        <speedSection id="v2" maxSpeed="45">
          <linearLocation applicationDirection="normal"><associatedNetElement netElementRef="west" posBegin="600" posEnd="700"/><associatedNetElement netElementRef="main"/></linearLocation>
        </speedSection>
      </speeds>
      <switchesIS>
        <switchIS id="sw" type="ordinarySwitch" continueCourse="right" branchCourse="left">
          <name name="P1"/>
          <spotLocation netElementRef="west" pos="1000"/>
          <leftBranch netRelationRef="to_bay" branchingSpeed="40" joiningSpeed="30" radius="5OO"/>
          <rightBranch netRelationRef="to_main" branchingSpeed="0"/>
        </switchIS>
      </switchesIS>
      <trainDetectionElements>
        <trainDetectionElement id="j1" type="axleCounter"><spotLocation netElementRef="west" pos="910"/></trainDetectionElement>
        <trainDetectionElement id="j2" type="insulatedRailJoint"><spotLocation netElementRef="main" pos="60"/></trainDetectionElement>
        <trainDetectionElement id="j3" type="clearancePoint"><spotLocation netElementRef="main" pos="45"/></trainDetectionElement>
      </trainDetectionElements>
    </functionalInfrastructure>
  </infrastructure>
  <interlocking>
    <assetsForInterlockings>
      <assetsForInterlocking id="assets">
        <signalsIL>
          <signalIL id="il1" function="entry"><refersTo ref="s1"/></signalIL>
          <signalIL id="il2" function="distant"><refersTo ref="s2"/></signalIL>
          <signalIL id="il3" function="shunting"><refersTo ref="s3"/></signalIL>
        </signalsIL>
      </assetsForInterlocking>
    </assetsForInterlockings>
  </interlocking>
</railML>
