// Starts a challenge and prints its id, or redeems one and prints the verified phone.
//   node main.js API_URL start|consume FIELDS_AS_JSON
import { consume, start } from "./backend.js";

const [apiUrl, route, json] = process.argv.slice(2);
const fields = JSON.parse(json);
console.log(route === "start" ? (await start(apiUrl, fields)).challengeId : (await consume(apiUrl, fields)).phone);
