// Runs a study and a job from the protos alone: npm ci && node client.js HOST:PORT
// DESIGNPOINT_TOKEN and DESIGNPOINT_TLS_CA_FILE work as they do for the command line.
import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import grpc from "@grpc/grpc-js";
import protoLoader from "@grpc/proto-loader";

const definitions = protoLoader.loadSync(["designpoint/v1/gateway.proto", "designpoint/v1/jobs.proto"], {
  includeDirs: [fileURLToPath(new URL("../../protos", import.meta.url))],
  keepCase: true,
  enums: String,
  longs: Number,
});
const { GatewayService, JobService } = grpc.loadPackageDefinition(definitions).designpoint.v1;

const { DESIGNPOINT_TOKEN: token, DESIGNPOINT_TLS_CA_FILE: authority } = process.env;
const credentials = authority
  ? grpc.credentials.createSsl(readFileSync(authority))
  : grpc.credentials.createInsecure();
const metadata = new grpc.Metadata();
if (token) metadata.set("authorization", `Bearer ${token}`);

const address = process.argv[2] ?? "127.0.0.1:50051";
const gateway = new GatewayService(address, credentials);
const jobs = new JobService(address, credentials);
const call = (client, method, request) => promisify(client[method]).call(client, request, metadata);

const normal = (name, mean, std) => ({
  name,
  distribution: "FAMILY_NORMAL",
  mean: { number: mean },
  std: { number: std },
});
const study = { name: "r - s", variables: [normal("r", 4, 1), normal("s", 2, 1)], limit_state: "r - s" };

const run = await call(gateway, "Run", { study: { ...study, methods: [{ method: "METHOD_NAME_FORM" }] } });

const submitted = await call(jobs, "SubmitJob", { request_id: randomUUID(), study: { ...study, seed: 1 } });
const { job } = await call(jobs, "WaitJob", { name: submitted.job.name });
if (job.error) throw new Error(job.error.message);

const answer = ({ limit_state: { results: [first] } }) => ({ status: first.status, beta: first.beta, pf: first.pf });
console.log(JSON.stringify({ run: answer(run), job: answer(job.response) }, null, 2));
gateway.close();
jobs.close();
