// Two losses in a row raise a false alarm.
A[] not Monitor.alarmed

A[] not deadlock

// Within three beats that has the probability 0.2 * 0.2 + 0.8 * 0.2 * 0.2 = 0.072.
Pr[<=38](<> Monitor.alarmed)
