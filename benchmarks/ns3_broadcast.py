"""An 802.11a broadcast at 6 Mb/s in ns-3. It needs only PyPI's ``ns3``, so any Python that has it can run this file.

The whole simulation is C++, compiled before the clock starts: no Python runs while frames are sent.
For each line "RECEIVERS FRAMES" of its input, it prints the frames, the receptions and the seconds as JSON.
"""

import json
import sys
import time

from ns import ns

ns.cppyy.cppdef(r"""
#pragma cling optimize(2)
namespace bench {
using namespace ns3;
long sent, received;
void Count(Ptr<const Packet>) { received++; }

void Send(Ptr<NetDevice> device, int left) {
    device->Send(Create<Packet>(1500 - 36), device->GetBroadcast(), 0x88b5);  // 36 bytes of MAC, LLC and checksum
    sent++;
    if (left > 1) Simulator::Schedule(MicroSeconds(2200), &Send, device, left - 1);
}

void Run(int receivers, int frames) {
    sent = received = 0;
    NodeContainer nodes;
    nodes.Create(receivers + 1);
    auto places = CreateObject<ListPositionAllocator>();
    places->Add(Vector(0, 0, 0));
    for (int i = 0; i < receivers; i++) places->Add(Vector(10 + 40.0 * i / (receivers - 1), 0, 0));
    MobilityHelper mobility;
    mobility.SetPositionAllocator(places);
    mobility.Install(nodes);
    YansWifiPhyHelper phy;
    phy.SetChannel(YansWifiChannelHelper::Default().Create());
    phy.SetErrorRateModel("ns3::NistErrorRateModel");
    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211a);
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager", "NonUnicastMode", StringValue("OfdmRate6Mbps"));
    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac");
    auto devices = wifi.Install(phy, mac, nodes);
    for (int i = 1; i <= receivers; i++)
        DynamicCast<WifiNetDevice>(devices.Get(i))->GetMac()->TraceConnectWithoutContext("MacRx", MakeCallback(&Count));
    Simulator::Schedule(Seconds(0), &Send, devices.Get(0), frames);
    Simulator::Run();
    Simulator::Destroy();
}
}
""")

if __name__ == "__main__":
    bench = ns.cppyy.gbl.bench
    bench.Run(2, 10)
    for line in sys.stdin:
        start = time.process_time()
        bench.Run(*map(int, line.split()))
        print(json.dumps([bench.sent, bench.received, time.process_time() - start]), flush=True)
