#!/bin/sh
while read -r line; do
    case $line in *'"answer":"odd"'*) echo 'odd, not "even"' ;; *) echo ok ;; esac
done
