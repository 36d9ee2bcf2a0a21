"""Mathematics that the services share. It knows no gRPC and no protobuf."""
