import { subscriptionCommand } from "./subscription.js";

export default subscriptionCommand("subscribe");
