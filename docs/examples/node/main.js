// Redeems the challenge that its argument describes in JSON, and prints the verified phone.
//   node main.js API_URL '{"challengeId":"...","purpose":"..."}'
import { consume } from "./consume.js";

const [apiUrl, fields] = process.argv.slice(2);
const consumed = await consume(apiUrl, JSON.parse(fields));
console.log(consumed.phone);
