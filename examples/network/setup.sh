#!/bin/sh
# Makes a new folder with all that Mosquitto needs for a testbed, and what its clients need in clients/.
set -eu

if [ $# -lt 2 ]; then
  echo "Usage: sh setup.sh FOLDER HOST...   (every name or address by which clients reach the broker)" >&2
  exit 2
fi
for tool in openssl mosquitto_passwd; do
  command -v $tool >/dev/null || { echo "$tool is not installed." >&2; exit 1; }
done
if [ -e "$1" ]; then
  echo "$1 exists already. Choose a new folder, so that no key or password is lost." >&2
  exit 2
fi

here=$(cd "$(dirname "$0")" && pwd)
umask 077
mkdir -p "$1/clients"
cd "$1"
shift

names=""
for host in "$@"; do
  case $host in
    *:*) kind=IP ;;
    *[!0-9.]*) kind=DNS ;;
    *) kind=IP ;;
  esac
  names="$names${names:+,}$kind:$host"
done

# Keeps openssl quiet unless it fails.
ssl() { said=$(openssl "$@" 2>&1) || { echo "$said" >&2; exit 1; }; }
new_key="-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes"
echo "subjectAltName=$names" >broker.ext
ssl req -x509 $new_key -days 3650 -subj "/CN=fso testbed authority" -keyout ca.key -out clients/ca.pem
ssl req $new_key -subj "/CN=fso testbed broker" -keyout broker.key -out broker.csr
ssl x509 -req -in broker.csr -extfile broker.ext -days 3650 -CA clients/ca.pem -CAkey ca.key -set_serial 1 -out broker.pem
# With its key gone, the authority can vouch for nothing else.
rm ca.key broker.csr broker.ext

for role in watch operate unit control; do
  openssl rand -hex 16 >"clients/$role.password"
  echo "$role:$(cat "clients/$role.password")" >>passwords
done
mosquitto_passwd -U passwords

cp "$here/acl" acl
FOLDER=$PWD awk '{ at = index($0, "/etc/mosquitto/fso") }
  at { $0 = substr($0, 1, at - 1) ENVIRON["FOLDER"] substr($0, at + 18) } 1' "$here/mosquitto.conf" >mosquitto.conf

echo "Start the broker with: mosquitto -c $PWD/mosquitto.conf"
echo "Give each client ca.pem and its role's password, from $PWD/clients."
