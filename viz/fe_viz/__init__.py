"""Pictures, the report and the ParaView plugin. Internal to fe-plugin: use the names in `fe_plugin`."""
