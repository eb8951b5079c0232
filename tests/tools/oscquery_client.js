// Two independent clients from npm against the daemon at the given port. It reads the tree, sets
// every value that can be set, and prints what it saw as JSON.
import { once } from "node:events";
import osc from "osc";
import oscquery from "oscquery";

const HOST = "127.0.0.1";
const port = Number(process.argv[2]);
const service = new oscquery.DiscoveredService(HOST, port);
await service.update();
const before = service.flat();

const udp = new osc.UDPPort({ localAddress: HOST, localPort: 0, metadata: true });
const socket = new osc.WebSocketPort({ url: `ws://${HOST}:${port}/`, metadata: true });
const ready = Promise.all([once(udp, "ready"), once(socket, "ready")]);
udp.open();
socket.open();
await ready;

function otherValue({ type, range, value }) {
    if (type === "T")
        return { type: value ? "F" : "T", value: !value };
    if (range.vals)
        return { type, value: range.vals.find(choice => choice !== value) };
    return { type, value: range.min + (range.max - range.min) * 0.37 };
}

const changes = {};
const settable = before.filter(({ access, full_path }) =>
    access === 3 && !["/protect/enabled", "/protect/howl_guard"].includes(full_path));
for (const [index, { full_path: address, arguments: [argument] }] of settable.entries()) {
    socket.socket.send(JSON.stringify({ COMMAND: "LISTEN", DATA: address }));
    socket.send({ address, args: [] });
    await once(socket, "message");
    const sent = otherValue(argument);
    if (index % 2)
        udp.send({ address, args: [sent] }, HOST, service.hostInfo.oscPort);
    else
        socket.send({ address, args: [sent] });
    const [heard] = await once(socket, "message");
    changes[address] = { sent: sent.value, heardAt: heard.address, heard: heard.args[0].value };
}
await service.update();
for (const [address, change] of Object.entries(changes))
    change.read = service.resolvePath(address).getValue(0);
console.log(JSON.stringify({ host: service.hostInfo, methods: before, changes }));
udp.close();
socket.close();
