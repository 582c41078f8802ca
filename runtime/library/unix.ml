(** Files, processes, time, terminals and sockets, as Linux has them. See [The system](system.md). *)

include Unix_errors
include Unix_descriptors
include Unix_files
include Unix_mapping
include Unix_processes
include Unix_time
include Unix_users
include Unix_addresses
include Unix_sockets
include Unix_hosts
include Unix_channels
include Unix_terminals
