#!/bin/sh
# Two agents that take a job while it pays more than their costs of 3 and 5. One of them must take it.
# The first argument names a fault, which comes in the third call, or in that of the second argument. The shell is all that this needs.
fault=$1
echo $$ > pid
[ "$fault" = banner ] && echo 'Welcome to {solver} 1.0' && echo 'licence ok' >&2
printf '%s\n' '{"format": 1, "agents": ["a\u001b[31m", "b"], "equal": [1], "names": ["job\u001b]0;x\u0007"]}'
round=0
while read -r line; do
    echo "$line" >> calls
    round=$((round + 1))
    if [ $round = "${2:-3}" ]; then
        case $fault in
            crash) sleep 600 & echo $! > child; echo 'out of memory' >&2; exit 3 ;;
            hang) sleep 600 & echo $! > child; wait ;;
            nan) echo '{"answers": [{"cost": 0, "usage": [0]}, {"cost": NaN, "usage": [0]}]}'; continue ;;
            length) echo '{"answers": [{"cost": 0, "usage": [0]}, {"cost": 0, "usage": [0, 1]}]}'; continue ;;
            flood) yes 'iteration 1' | head -n 200000; yes 'warning' | head -n 200000 >&2 ;;
            endless) tr '\0' x < /dev/zero ;;
        esac
    fi
    price=${line#*[}
    awk -v price="${price%]*}" -v fault="$fault" 'BEGIN {
        if (fault == "pinned") price = -price
        if (fault == "flipped") price = -price - 6
        a = (3 + price < 0); b = (5 + price < 0)
        if (fault == "inexact") more = ", \"bound\": " (a * (3 + price) - 1)
        printf "{\"answers\": [{\"cost\": %d, \"usage\": [%d]%s}, {\"cost\": %d, \"rows\": [0], \"usage\": [%d]}]}\n", 3 * a, a, more, 5 * b, b
    }'
done
