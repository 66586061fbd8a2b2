"""Discrete and analogue I/O by Modbus TCP and RTU, as a master or as a slave.

pymodbus frames, parses and answers the requests. Its clients and servers are not used, because they
wait, and because the bench's own ports already cover every kind of serial line.
"""
